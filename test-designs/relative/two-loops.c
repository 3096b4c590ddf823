// Two loops whose lengths depend on the data, and neither of which needs the other.
unsigned two_loops(unsigned a, unsigned b, unsigned n) {
  while (a != b) {
    if (a > b) a -= b;
    else b -= a;
  }

  unsigned steps = 0;
  while (n > 1) {
    n = n & 1 ? n + n + n + 1 : n >> 1;
    steps++;
  }

  return a << 16 | steps;
}

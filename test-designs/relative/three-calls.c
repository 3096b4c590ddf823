// Three calls of one function, which can all run at once, and a fourth that must wait for two of them.
static unsigned short gcd(unsigned short a, unsigned short b) {
#pragma HLS inline off
  while (a != b) {
    if (a > b) a -= b;
    else b -= a;
  }
  return a;
}

unsigned three_calls(unsigned short a, unsigned short b, unsigned short c) {
  unsigned short x = gcd(a, b);
  unsigned short y = gcd(b, c);
  unsigned short z = gcd(c, a);
  return gcd(x * y, y) + z;
}

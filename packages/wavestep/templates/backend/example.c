/* Euclid's algorithm, by subtraction. */
unsigned example(unsigned a, unsigned b) {
  while (a != b) {
    if (a > b) a -= b;
    else b -= a;
  }
  return a;
}

/* Euclid's algorithm by repeated subtraction. Both arguments must be positive. */
unsigned gcd(unsigned a, unsigned b) {
  while (a != b) {
    if (a > b)
      a -= b;
    else
      b -= a;
  }
  return a;
}

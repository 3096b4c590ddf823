/* TEST1 of Lakshminarayana, Khouri and Jha 1997, Fig. 1: two loops that share no value. Its arithmetic wraps. */
int test1(int k1, int k2, int a, int b) {
  int x1 = 10;
  unsigned x2 = 0;

  for (int count = 0; count <= k1; count++) {
    if (x1 < 100)
      x1 = (5 + ((unsigned)a + x1)) * 3;
    else
      x1 = ((unsigned)a + x1) * 7;
  }
  for (int count = 0; count <= k2; count++) x2 = 6 * (b + x2);
  return x1 + x2;
}

/*
 * The bubble sort of Ellervee 2000, Figs. 5.1 and 5.15. -DTEST_FIRST tests each loop before its body, as Fig. 5.15 does;
 * otherwise the test comes after it. Both are forms of the thesis's Fig. 5.10.
 */
#define LAST 9

#ifdef TEST_FIRST
#define REPEAT(test) while (test)
#define UNTIL_NOT(test)
#else
#define REPEAT(test) do
#define UNTIL_NOT(test) while (test);
#endif

void ellervee_sort(unsigned char mem[LAST + 1]) {
  int j = 1;
  REPEAT(j <= LAST) {
    int i = LAST;
    REPEAT(i >= j) {
      unsigned char w1 = mem[i - 1], w2 = mem[i];
      if (w1 > w2) {
        mem[i - 1] = w2;
        mem[i] = w1;
      }
      i = i - 1;
    }
    UNTIL_NOT(i >= j)
    j = j + 1;
  }
  UNTIL_NOT(j <= LAST)
}

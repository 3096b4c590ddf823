/*
 * The bubble sort of Ellervee 2000, Figs. 5.1 and 5.15, in both of the loop forms of its Fig. 5.10. Each loop is tested
 * after its body, or with -DTEST_FIRST before it.
 */
#define LAST 9

static inline void order(unsigned char mem[], int i) {
  unsigned char w1 = mem[i - 1], w2 = mem[i];
  if (w1 > w2) {
    mem[i - 1] = w2;
    mem[i] = w1;
  }
}

void sort(unsigned char mem[LAST + 1]) {
#ifdef TEST_FIRST
  for (int j = 1; j <= LAST; j = j + 1)
    for (int i = LAST; i >= j; i = i - 1) order(mem, i);
#else
  int j = 1;
  do {
    int i = LAST;
    do order(mem, i);
    while ((i = i - 1) >= j);
  } while ((j = j + 1) <= LAST);
#endif
}

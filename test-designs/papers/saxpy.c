/* Adds a times the first `count` elements of x to those of y. */
#define CAPACITY 128

void saxpy(unsigned count, int a, const int x[CAPACITY], int y[CAPACITY]) {
  for (unsigned i = 0; i < count; i++) y[i] = a * x[i] + y[i];
}

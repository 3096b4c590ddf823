/* Small loops for loop winding, each a top of its own. `count` is at most 128. */
#include <stdint.h>

#define CAPACITY 128

int dot(int count, const int a[CAPACITY], const int b[CAPACITY]) {
  int sum = 0;
  for (int i = 0; i < count; i++) sum += a[i] * b[i];
  return sum;
}

/* One output of a filter with `count` taps. */
int fir_taps(int count, int sample, const int16_t taps[CAPACITY]) {
  static int16_t delay[CAPACITY];
  int sum = 0;
  for (int i = count - 1; i >= 0; i--) {
    if (i == 0) delay[0] = sample;
    else delay[i] = delay[i - 1];
    sum += taps[i] * delay[i];
  }
  return sum;
}

/* A filter with eight taps, on `count` samples. */
void fir_samples(int count, const int16_t x[CAPACITY], int y[CAPACITY]) {
  static const int16_t taps[8] = {3, -7, 19, 41, 41, 19, -7, 3};
  static int16_t delay[8];
  for (int n = 0; n < count; n++) {
    for (int k = 7; k > 0; k--) delay[k] = delay[k - 1];
    delay[0] = x[n];
    int sum = 0;
    for (int k = 0; k < 8; k++) sum += taps[k] * delay[k];
    y[n] = sum;
  }
}

/* The same filter as a convolution that reads its samples again, with the sum kept in the output. */
void fir_window(int count, const int16_t x[CAPACITY + 7], const int16_t taps[8], int y[CAPACITY]) {
  for (int n = 0; n < count; n++) {
    y[n] = 0;
    for (int k = 0; k < 8; k++) y[n] += taps[k] * x[n + k];
  }
}

void histogram(int count, const uint8_t x[CAPACITY], int bins[16]) {
  for (int i = 0; i < count; i++) bins[x[i] % 16]++;
}

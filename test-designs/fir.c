/* A 16-tap low-pass filter on Q15 samples. The delay line carries over from one block to the next. */
#include <stdint.h>

#define TAPS 16
#define BLOCK 32

/* The taps sum to 32768, so the gain at zero frequency is one. */
static const int16_t taps[TAPS] = {-42,  -177, -406, -352, 669,  2961, 5846, 7885,
                                   7885, 5846, 2961, 669,  -352, -406, -177, -42};

static int16_t delay_line[TAPS];

static int16_t saturate(int32_t value) {
  if (value > INT16_MAX) return INT16_MAX;
  if (value < INT16_MIN) return INT16_MIN;
  return (int16_t)value;
}

void fir(const int16_t x[BLOCK], int16_t y[BLOCK]) {
  for (int n = 0; n < BLOCK; n++) {
    for (int k = TAPS - 1; k > 0; k--) delay_line[k] = delay_line[k - 1];
    delay_line[0] = x[n];

    int32_t sum = 1 << 14; /* rounds to nearest */
    for (int k = 0; k < TAPS; k++) sum += taps[k] * delay_line[k];
    y[n] = saturate(sum >> 15);
  }
}

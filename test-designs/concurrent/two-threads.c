/* Two threads of data-dependent length, which run copies of one function. */
#include <stdint.h>
#include <wavestep.h>

WS_THREAD(uint16_t, left);
WS_THREAD(uint16_t, right);

/* The steps of the 3n + 1 iteration from n down to 1. */
static uint16_t collatz(uint32_t n) {
  uint16_t steps = 0;
  for (; n > 1; steps++) n = n % 2 ? 3 * n + 1 : n / 2;
  return steps;
}

uint32_t two_threads(uint32_t a, uint32_t b) {
#ifdef IN_TURN
  uint32_t high = collatz(a), low = collatz(b);
#else
  ws_split(left, collatz, a);
  ws_split(right, collatz, b);
  uint32_t high = ws_join(left), low = ws_join(right);
#endif
  return high << 16 | low;
}

/*
 * The fifth-order elliptic wave digital filter of the scheduling literature: 26 additions and 8 multiplications a
 * sample, with seven delays. The Q12 coefficients are fitted to a low-pass that is flat within 1 dB up to 0.15 of
 * the sample rate, and 41 dB down from 0.25. Samples have 15 bits (-16384 to 16383), so no product overflows.
 */
#include <stdint.h>

#define SCALE(coefficient, value) ((coefficient) * (value) >> 12)

int32_t elliptic(int16_t sample) {
  static int32_t source, left_link, left_tank, centre, right_tank, right_link, load;

  /* Waves travel in from both ends to the centre adaptor. */
  int32_t from_source = sample + source;
  int32_t from_left = from_source + left_link;
  int32_t from_right = right_link + load;
  int32_t meeting = from_left + centre + from_right;

  /* They are reflected back out. */
  int32_t to_left = from_left + SCALE(-747, meeting);
  int32_t to_right = from_right + SCALE(-370, meeting);
  int32_t to_source = from_source + SCALE(-182, from_left + to_left);
  int32_t to_load = load + SCALE(-372, from_right + to_right);

  /* The two resonators make the zeros of the stop band. */
  int32_t into_left_tank = to_source + to_left;
  int32_t into_right_tank = to_right + to_load;
  left_tank += SCALE(-458, into_left_tank + left_tank);
  right_tank += SCALE(-394, into_right_tank + right_tank);

  int32_t filtered = SCALE(-1320, to_load + load);
  source = sample + SCALE(-168, from_source + to_source) + to_source;
  left_link = into_left_tank + left_tank;
  centre = to_left + meeting + to_right;
  right_link = into_right_tank + right_tank;
  load = to_load + filtered;
  return filtered;
}

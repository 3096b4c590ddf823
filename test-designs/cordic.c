/* Sine and cosine in Q14 by CORDIC rotation. A full turn is 65536, so the angle runs from -pi to pi. */
#include <stdint.h>

#define ITERATIONS 24
#define QUARTER_TURN 16384
#define INVERSE_GAIN 652032874 /* the product of 1 / sqrt(1 + 4^-i), in Q30 */

/* atan(2^-i), where a full turn is 2^32. */
static const int32_t arctangent[ITERATIONS] = {
    0x20000000, 0x12e4051e, 0x09fb385b, 0x051111d4, 0x028b0d43, 0x0145d7e1, 0x00a2f61e, 0x00517c55,
    0x0028be53, 0x00145f2f, 0x000a2f98, 0x000517cc, 0x00028be6, 0x000145f3, 0x0000a2fa, 0x0000517d,
    0x000028be, 0x0000145f, 0x00000a30, 0x00000518, 0x0000028c, 0x00000146, 0x000000a3, 0x00000051,
};

void cordic(int16_t angle, int16_t *sine, int16_t *cosine) {
  int32_t x = INVERSE_GAIN;
  int32_t y = 0;
  int32_t residue = angle;

  /* The rotations reach only about 100 degrees, so the left half plane starts half a turn away. */
  if (angle > QUARTER_TURN || angle < -QUARTER_TURN) {
    x = -x;
    residue += angle > 0 ? -2 * QUARTER_TURN : 2 * QUARTER_TURN;
  }
  residue *= 65536;

  for (int i = 0; i < ITERATIONS; i++) {
    int32_t dx = y >> i;
    int32_t dy = x >> i;
    if (residue >= 0) {
      x -= dx;
      y += dy;
      residue -= arctangent[i];
    } else {
      x += dx;
      y -= dy;
      residue += arctangent[i];
    }
  }

  *sine = (int16_t)((y + (1 << 15)) >> 16);
  *cosine = (int16_t)((x + (1 << 15)) >> 16);
}

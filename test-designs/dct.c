/* The orthonormal 8x8 DCT-II of JPEG in fixed point, for pixels from -128 to 127: rows first, then columns. */
#include <stdint.h>

#define BASIS_BITS 14
#define GUARD_BITS 6 /* fraction bits kept between the two passes */

/* basis[k][n] = c(k) cos((2n + 1) k pi / 16), with c(0) = sqrt(1/8) and c(k) = 1/2. Symmetry gives n = 4 to 7. */
static const int16_t basis[8][4] = {
    {5793, 5793, 5793, 5793},
    {8035, 6811, 4551, 1598},
    {7568, 3135, -3135, -7568},
    {6811, -1598, -8035, -4551},
    {5793, -5793, -5793, 5793},
    {4551, -8035, 1598, 6811},
    {3135, -7568, 7568, -3135},
    {1598, -4551, 6811, -8035},
};

/* Transforms eight values in place. Even frequencies see sums of mirrored values, and odd ones see differences. */
static void transform(int32_t line[8], int shift) {
  int32_t folded[2][4];
  for (int n = 0; n < 4; n++) {
    folded[0][n] = line[n] + line[7 - n];
    folded[1][n] = line[n] - line[7 - n];
  }
  for (int k = 0; k < 8; k++) {
    int32_t sum = 1 << (shift - 1);
    for (int n = 0; n < 4; n++) sum += basis[k][n] * folded[k & 1][n];
    line[k] = sum >> shift;
  }
}

void dct(const int16_t pixels[8][8], int16_t coefficients[8][8]) {
  int32_t transposed[8][8];
  for (int row = 0; row < 8; row++) {
    int32_t line[8];
    for (int column = 0; column < 8; column++) line[column] = pixels[row][column];
    transform(line, BASIS_BITS - GUARD_BITS);
    for (int column = 0; column < 8; column++) transposed[column][row] = line[column];
  }
  for (int column = 0; column < 8; column++) {
    transform(transposed[column], BASIS_BITS + GUARD_BITS);
    for (int row = 0; row < 8; row++) coefficients[row][column] = (int16_t)transposed[column][row];
  }
}

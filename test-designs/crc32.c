/* The CRC-32 of Ethernet and zlib, a bit at a time. `previous` is the CRC of the bytes before these, or 0. */
#include <stdint.h>

#define CAPACITY 64
#define REFLECTED_POLYNOMIAL 0xedb88320u

uint32_t crc32(const uint8_t data[CAPACITY], unsigned length, uint32_t previous) {
  uint32_t remainder = ~previous;
  for (unsigned i = 0; i < length && i < CAPACITY; i++) {
    remainder ^= data[i];
    for (int bit = 0; bit < 8; bit++) remainder = remainder >> 1 ^ (remainder & 1 ? REFLECTED_POLYNOMIAL : 0);
  }
  return ~remainder;
}

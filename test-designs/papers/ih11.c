/*
 * The accesses of the input handler IH11 (Ellervee 2000, Fig. 7.4): an OAM cell on one channel, then a user cell on
 * another. With a memory for each field there are 6 reads and 7 writes.
 */
#include <stdint.h>

#define CHANNELS 12

static struct status {
  unsigned TUC2 : 16, TUC2s : 16, MSN2 : 8, MSN2s : 8;
} channels[CHANNELS];

unsigned ih11(uint8_t oam_channel, uint8_t user_channel, _Bool restart, uint16_t total, uint8_t sequence) {
  unsigned lost = 0;

  struct status *oam = &channels[oam_channel];
  if (restart) {
    oam->TUC2 = total;
    oam->MSN2 = sequence;
    oam->TUC2s = total;
  }
  if (oam->MSN2 == sequence || oam->MSN2s == sequence) lost = oam->TUC2 - total;

  struct status *user = &channels[user_channel];
  uint16_t count = user->TUC2 + 1;
  user->TUC2 = count;
  if ((uint16_t)(count - user->TUC2s) == 128) {
    user->TUC2s = count;
    uint8_t block = user->MSN2;
    user->MSN2s = block;
    user->MSN2 = block + 1;
  }
  return lost;
}

/*
 * The accesses of the cell generator FMCG (Ellervee 2000, Fig. 7.11): two commands, then a tick of the timer for every
 * path. With a memory for each field there are 3 reads and 7 writes.
 */
#include <stdint.h>

#define PATHS 6

static struct generator {
  unsigned ft : 4, gp : 8, ee : 1;
} paths[PATHS];

static void command(struct generator *path, uint8_t function) {
  path->ft = function;
  path->gp = 1 + function % 4;
  path->ee = function >> 4;
}

unsigned fmcg(uint8_t input_path, uint8_t input_function, uint8_t layer_path, uint8_t layer_function) {
  command(&paths[input_path], input_function);
  command(&paths[layer_path], layer_function);

  unsigned cells = 0;
  for (struct generator *path = paths; path < paths + PATHS; path++) {
    uint8_t period = path->gp;
    if (period == 1) {
      uint8_t function = path->ft;
      cells = cells << 5 | function << 1 | path->ee;
      period = 2 + function / 4;
    } else if (period > 1) {
      period--;
    }
    path->gp = period;
  }
  return cells;
}

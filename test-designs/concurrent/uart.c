/* A serial transmitter: a start bit, eight data bits from the lowest, and a stop bit. */
#include <stdint.h>
#include <wavestep.h>

#ifndef STEPS_PER_BIT
#define STEPS_PER_BIT 2
#endif

WS_INPUT(_Bool, start);
WS_INPUT(uint8_t, data);
WS_OUTPUT(_Bool, line) = {1};
WS_OUTPUT(_Bool, busy);
WS_SIGNAL(_Bool, tick);

/* Raises `tick` in one step of every STEPS_PER_BIT. */
WS_PROCESS(baud) {
  for (uint16_t phase = 1;; phase = phase == STEPS_PER_BIT ? 1 : phase + 1) {
    ws_write(tick, phase == 1);
    ws_wait();
  }
}

static void put(_Bool bit) {
  do ws_wait();
  while (!ws_read(tick));
  ws_write(line, bit);
}

void uart(void) {
  for (;;) {
    while (!ws_read(start)) ws_wait();
    uint8_t byte = ws_read(data);
    ws_write(busy, 1);
    put(0);
    for (uint8_t sent = 0; sent < 8; sent++, byte >>= 1) put(byte & 1);
    put(1);
    ws_write(busy, 0);
    ws_wait();
  }
}

/*
 * The ingress of an ATM switch with F4 and F5 fault management, in the style of Ellervee 2000, §7.1.
 *
 *   cells_in -> receive ----- user cells -----------> transmit -> cells_out
 *                  `-- OAM cells -> maintain -- replies --^
 *
 * `receive` and `maintain` share a table of connections with the top, which opens them and reports on them.
 *
 * A cell is 53 bytes: a header of GFC (4 bits), VPI (8), VCI (16), PTI (3) and CLP (1), its check byte, and a payload.
 */
#include <stdint.h>
#include <wavestep.h>

enum { PAYLOAD = 48, CONNECTIONS = 16 };
/* An OAM cell's first byte has its type and its function. */
enum { AIS = 0x10, RDI = 0x11, LOOPBACK = 0x18 };

typedef unsigned _BitInt(4) slot_t;

/* Bit-fields that touch are one location in C, so a `: 0` parts those of different threads. */
static struct connection {
  /* Written by the top. */
  unsigned is_open : 1, vpi : 8, vci : 16, : 0;
  unsigned new_vpi : 8, new_vci : 16, is_end_point : 1, : 0;
  /* Written by `receive`. */
  unsigned cells : 12, tagged : 12, is_congested : 1, : 0;
  /* Written by `maintain`. */
  unsigned oam_cells : 8, alarms : 6, has_remote_defect : 1;
} table[CONNECTIONS];

/* Announces an OAM cell, whose payload follows in `oam_bytes`, or else the end of all cells. */
struct notice {
  slot_t slot;
  _Bool is_end;
};

WS_SOURCE(uint64_t, connections);
WS_SOURCE(uint8_t, cells_in);
WS_SINK(uint8_t, cells_out);
WS_SINK(uint64_t, statistics);

WS_CHANNEL(struct notice, oam_notices, 1);
WS_CHANNEL(uint8_t, oam_bytes, 4);
WS_CHANNEL(uint8_t, user_bytes, PAYLOAD);
WS_CHANNEL(uint8_t, reply_bytes, PAYLOAD);

/* What `transmit` is to send next. Replies keep their cells' places, so stalls never change the order. */
enum turn { USER_CELL, OAM_CELL, NO_CELL };
struct departure {
  uint32_t header;
  uint8_t turn;
};
WS_CHANNEL(struct departure, departures, 2);
WS_CHANNEL(_Bool, has_reply, 2);

WS_THREAD(uint32_t, receiver);
WS_THREAD(void, maintainer);
WS_THREAD(void, transmitter);

/* The header error control of ITU-T I.432: a CRC by x^8 + x^2 + x + 1, plus 0x55. */
static uint8_t hec_of(uint32_t header) {
  uint8_t crc = 0;
  for (int byte = 0; byte < 4; byte++, header <<= 8) {
    /* x^8 is x^2 + x + 1 here, so a byte takes two such products. */
    unsigned sum = crc ^ header >> 24, product = sum ^ sum << 1 ^ sum << 2, carry = product >> 8;
    crc = product ^ carry ^ carry << 1 ^ carry << 2;
  }
  return crc ^ 0x55;
}

static slot_t slot_of(uint8_t vpi, uint16_t vci) { return vpi ^ vci; }

/* Checks, looks up, counts and translates each cell. Gives the bad headers and, above them, the strangers. */
static uint32_t receive(uint16_t count) {
  uint16_t bad = 0, strangers = 0;
  for (; count > 0; count--) {
    uint32_t header = 0;
    for (int byte = 0; byte < 4; byte++) header = header << 8 | ws_receive(cells_in);
    _Bool is_sound = ws_receive(cells_in) == hec_of(header);
    uint8_t vpi = header >> 20, pti = header >> 1 & 7;
    uint16_t vci = header >> 4;

    slot_t slot = slot_of(vpi, vci);
    struct connection *it = &table[slot];
    _Bool is_known = it->is_open & (it->vpi == vpi) & (it->vci == vci);
    /* F4 flows have the VCIs 3 and 4, and F5 flows the PTIs 4 and 5. */
    _Bool is_oam = vci == 3 || vci == 4 || pti == 4 || pti == 5;
    enum turn turn = !is_sound || !is_known ? NO_CELL : is_oam && it->is_end_point ? OAM_CELL : USER_CELL;

    if (turn == NO_CELL) {
      bad += !is_sound;
      strangers += is_sound;
    } else {
      uint32_t translated = (header & 0xf000000f) | it->new_vpi << 20 | it->new_vci << 4;
      it->cells++;
      it->tagged += header & 1;
      it->is_congested = pti == 2 || pti == 3;
      ws_send(departures, (struct departure){translated, turn});
      if (turn == OAM_CELL) ws_send(oam_notices, (struct notice){.slot = slot});
    }
    for (uint8_t byte = 0; byte < PAYLOAD; byte++) {
      uint8_t word = ws_receive(cells_in);
      if (turn == USER_CELL) ws_send(user_bytes, word);
      else if (turn == OAM_CELL) ws_send(oam_bytes, word);
    }
  }
  ws_send(oam_notices, (struct notice){.is_end = 1});
  ws_send(departures, (struct departure){.turn = NO_CELL});
  return (uint32_t)strangers << 16 | bad;
}

/* Takes the OAM cells of end points. It answers AIS with RDI, and a loopback request with its cell, unflagged. */
static void maintain(void) {
  for (struct notice notice; !(notice = ws_receive(oam_notices)).is_end;) {
    uint8_t function = ws_receive(oam_bytes), flags = ws_receive(oam_bytes);
    struct connection *it = &table[notice.slot];
    it->oam_cells++;
    it->alarms += function == AIS;
    it->has_remote_defect |= function == RDI;

    _Bool replies = function == AIS || (function == LOOPBACK && flags & 1);
    ws_send(has_reply, replies);
    if (replies) {
      ws_send(reply_bytes, function == AIS ? RDI : function);
      ws_send(reply_bytes, function == AIS ? flags : flags & ~1);
    }
    for (uint8_t byte = 2; byte < PAYLOAD; byte++) {
      uint8_t word = ws_receive(oam_bytes);
      if (replies) ws_send(reply_bytes, word);
    }
  }
}

/* Merges the replies back among the user cells, and gives each header its check byte. */
static void transmit(void) {
  for (struct departure next; (next = ws_receive(departures)).turn != NO_CELL;) {
    if (next.turn == OAM_CELL && !ws_receive(has_reply)) continue;
    for (int shift = 24; shift >= 0; shift -= 8) ws_send(cells_out, next.header >> shift);
    ws_send(cells_out, hec_of(next.header));
    for (uint8_t byte = 0; byte < PAYLOAD; byte++)
      ws_send(cells_out, next.turn == USER_CELL ? ws_receive(user_bytes) : ws_receive(reply_bytes));
  }
}

/*
 * Opens some connections, passes some cells, and reports on every open connection. From the top, a word of
 * `connections` has is_end_point (1 bit), the VPI and the VCI, and the new VPI and VCI. One of `statistics` has the
 * slot (4), is_congested, has_remote_defect, alarms (6), oam_cells (8), tagged (12) and cells (12).
 */
uint32_t atm(uint8_t opened, uint16_t cells) {
  for (; opened > 0; opened--) {
    uint64_t word = ws_receive(connections);
    uint8_t vpi = word >> 40;
    uint16_t vci = word >> 24;
    struct connection *it = &table[slot_of(vpi, vci)];
    it->is_open = 1;
    it->vpi = vpi;
    it->vci = vci;
    it->new_vpi = word >> 16;
    it->new_vci = word;
    it->is_end_point = word >> 48;
  }

  ws_split(receiver, receive, cells);
  ws_split(maintainer, maintain);
  ws_split(transmitter, transmit);
  uint32_t dropped = ws_join(receiver);
  ws_join(maintainer);
  ws_join(transmitter);

  for (uint8_t slot = 0; slot < CONNECTIONS; slot++) {
    struct connection *it = &table[slot];
    if (!it->is_open) continue;
    uint32_t faults = slot << 16 | it->is_congested << 15 | it->has_remote_defect << 14 | it->alarms << 8 | it->oam_cells;
    ws_send(statistics, (uint64_t)faults << 24 | it->tagged << 12 | it->cells);
  }
  return dropped;
}

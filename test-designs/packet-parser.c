/* Parses an Ethernet frame with up to two VLAN tags, then IPv4, then UDP or TCP. Checks the IPv4 header checksum. */
#include <stdint.h>

#define CAPACITY 128
#define MAX_TAGS 2

enum verdict { ACCEPT_UDP, ACCEPT_TCP, TRUNCATED, MALFORMED, BAD_CHECKSUM, FRAGMENT, UNSUPPORTED };
enum layer { ETHERNET, ETHER_TYPE, VLAN, IPV4, UDP, TCP };

/* The positions in `fields`. */
enum field {
  SOURCE_ADDRESS,
  DESTINATION_ADDRESS,
  SOURCE_PORT,
  DESTINATION_PORT,
  VLAN_ID,
  PRIORITY,
  TIME_TO_LIVE,
  TCP_FLAGS,
  PAYLOAD_OFFSET,
  PAYLOAD_LENGTH,
  FIELD_COUNT,
};

struct endpoint {
  uint32_t address;
  uint16_t port;
};

struct packet {
  struct endpoint source, destination;
  unsigned vlan_id : 12; /* of the innermost tag */
  unsigned priority : 3;
  unsigned tags : 2;
  unsigned tcp_flags : 9;
  uint8_t time_to_live;
  uint8_t protocol;
  uint16_t offset; /* the first byte not yet parsed */
  uint16_t end;
};

static uint32_t accepted_so_far;

static uint16_t read16(const uint8_t *bytes) {
  return (uint16_t)(bytes[0] << 8 | bytes[1]);
}

static uint32_t read32(const uint8_t *bytes) {
  return (uint32_t)read16(bytes) << 16 | read16(bytes + 2);
}

static unsigned remaining(const struct packet *packet) {
  return packet->end - packet->offset;
}

/* The ones' complement sum of an intact header is all ones. */
static int checksum_holds(const uint8_t *header, unsigned length) {
  uint32_t sum = 0;
  for (unsigned i = 0; i < length; i += 2) sum += read16(header + i);
  while (sum >> 16) sum = (sum & 0xffff) + (sum >> 16);
  return sum == 0xffff;
}

/* Returns 0 and steps past the header, or returns the verdict that rejects it. */
static int parse_ipv4(const uint8_t *header, struct packet *packet) {
  if (remaining(packet) < 20) return TRUNCATED;
  unsigned header_length = 4u * (header[0] & 15);
  unsigned total_length = read16(header + 2);
  if (header[0] >> 4 != 4 || header_length < 20 || total_length < header_length) return MALFORMED;
  if (total_length > remaining(packet)) return TRUNCATED;
  if (!checksum_holds(header, header_length)) return BAD_CHECKSUM;
  if (read16(header + 6) & 0x3fff) return FRAGMENT;

  packet->time_to_live = header[8];
  packet->protocol = header[9];
  packet->source.address = read32(header + 12);
  packet->destination.address = read32(header + 16);
  packet->end = (uint16_t)(packet->offset + total_length); /* drops Ethernet padding */
  packet->offset += header_length;
  return 0;
}

static enum verdict parse_transport(const uint8_t *header, struct packet *packet, enum layer layer) {
  unsigned header_length = layer == UDP ? 8 : 20;
  if (remaining(packet) < header_length) return TRUNCATED;

  if (layer == UDP) {
    if (read16(header + 4) != remaining(packet)) return MALFORMED;
  } else {
    header_length = 4u * (header[12] >> 4);
    if (header_length < 20 || header_length > remaining(packet)) return MALFORMED;
    packet->tcp_flags = read16(header + 12) & 0x1ff;
  }
  packet->source.port = read16(header);
  packet->destination.port = read16(header + 2);
  packet->offset += header_length;
  return layer == UDP ? ACCEPT_UDP : ACCEPT_TCP;
}

static enum verdict parse(const uint8_t *frame, struct packet *packet) {
  enum layer layer = ETHERNET;
  for (;;) {
    const uint8_t *header = frame + packet->offset;
    switch (layer) {
    case ETHERNET:
      if (remaining(packet) < 12) return TRUNCATED;
      packet->offset += 12;
      layer = ETHER_TYPE;
      break;

    case ETHER_TYPE:
      if (remaining(packet) < 2) return TRUNCATED;
      packet->offset += 2;
      switch (read16(header)) {
      case 0x8100:
      case 0x88a8:
        layer = VLAN;
        break;
      case 0x0800:
        layer = IPV4;
        break;
      default:
        return UNSUPPORTED;
      }
      break;

    case VLAN:
      if (remaining(packet) < 2) return TRUNCATED;
      if (packet->tags == MAX_TAGS) return UNSUPPORTED;
      packet->tags++;
      packet->priority = header[0] >> 5;
      packet->vlan_id = read16(header) & 0xfff;
      packet->offset += 2;
      layer = ETHER_TYPE;
      break;

    case IPV4: {
      int rejection = parse_ipv4(header, packet);
      if (rejection) return (enum verdict)rejection;
      if (packet->protocol != 6 && packet->protocol != 17) return UNSUPPORTED;
      layer = packet->protocol == 6 ? TCP : UDP;
      break;
    }

    case UDP:
    case TCP:
      return parse_transport(header, packet, layer);
    }
  }
}

/* Returns the verdict. Writes `fields` only for an accepted frame, and counts those over all calls in `accepted`. */
int packet_parser(const uint8_t frame[CAPACITY], unsigned length, uint32_t fields[FIELD_COUNT], uint32_t *accepted) {
  struct packet packet = {.end = length < CAPACITY ? length : CAPACITY};
  enum verdict verdict = parse(frame, &packet);

  if (verdict == ACCEPT_UDP || verdict == ACCEPT_TCP) {
    accepted_so_far++;
    fields[SOURCE_ADDRESS] = packet.source.address;
    fields[DESTINATION_ADDRESS] = packet.destination.address;
    fields[SOURCE_PORT] = packet.source.port;
    fields[DESTINATION_PORT] = packet.destination.port;
    fields[VLAN_ID] = packet.vlan_id;
    fields[PRIORITY] = packet.priority;
    fields[TIME_TO_LIVE] = packet.time_to_live;
    fields[TCP_FLAGS] = packet.tcp_flags;
    fields[PAYLOAD_OFFSET] = packet.offset;
    fields[PAYLOAD_LENGTH] = remaining(&packet);
  }
  *accepted = accepted_so_far;
  return verdict;
}

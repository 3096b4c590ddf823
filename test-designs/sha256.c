/* SHA-256 (FIPS 180-4) and HMAC-SHA-256 (RFC 2104). A message may arrive in pieces, over any number of calls. */
#include <stdint.h>

#define BLOCK_BYTES 64
#define DIGEST_BYTES 32
#define LENGTH_BYTES 8
#define MAX_PIECE 128

#define INNER_PAD 0x36
#define OUTER_PAD 0x5c

enum flag {
  START = 1,  /* this piece begins a message */
  FINISH = 2, /* this piece ends it: write the digest */
  KEYED = 4,  /* with START: compute an HMAC under `key` */
};

enum error { NOT_STARTED = -1, TOO_LONG = -2 };

struct hash {
  uint32_t state[8];
  uint8_t block[BLOCK_BYTES];
  uint64_t length; /* bytes absorbed so far */
};

struct stream {
  struct hash hash;
  uint8_t key[BLOCK_BYTES]; /* padded with zeros */
  uint8_t is_open;
  uint8_t is_keyed;
};

static struct stream stream;

/* The first 32 fraction bits of the square roots of the first 8 primes. */
static const uint32_t initial_state[8] = {
    0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
};

/* The first 32 fraction bits of the cube roots of the first 64 primes. */
static const uint32_t round_constants[64] = {
    0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
    0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
    0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
    0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
    0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
    0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
    0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
    0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2,
};

/* The compression function */

static uint32_t rotate_right(uint32_t x, int places) {
  return x >> places | x << (32 - places);
}

static uint32_t choose(uint32_t x, uint32_t y, uint32_t z) {
  return (x & y) ^ (~x & z);
}

static uint32_t majority(uint32_t x, uint32_t y, uint32_t z) {
  return (x & y) ^ (x & z) ^ (y & z);
}

static uint32_t big_sigma0(uint32_t x) {
  return rotate_right(x, 2) ^ rotate_right(x, 13) ^ rotate_right(x, 22);
}

static uint32_t big_sigma1(uint32_t x) {
  return rotate_right(x, 6) ^ rotate_right(x, 11) ^ rotate_right(x, 25);
}

static uint32_t small_sigma0(uint32_t x) {
  return rotate_right(x, 7) ^ rotate_right(x, 18) ^ x >> 3;
}

static uint32_t small_sigma1(uint32_t x) {
  return rotate_right(x, 17) ^ rotate_right(x, 19) ^ x >> 10;
}

static uint32_t load_big_endian(const uint8_t *bytes) {
  return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

static void compress(struct hash *hash) {
  uint32_t window[16]; /* the last 16 words of the message schedule */
  uint32_t a = hash->state[0], b = hash->state[1], c = hash->state[2], d = hash->state[3];
  uint32_t e = hash->state[4], f = hash->state[5], g = hash->state[6], h = hash->state[7];

  for (int t = 0; t < 64; t++) {
    uint32_t word;
    if (t < 16) {
      word = load_big_endian(&hash->block[4 * t]);
    } else {
      word = small_sigma1(window[(t - 2) & 15]) + window[(t - 7) & 15];
      word += small_sigma0(window[(t - 15) & 15]) + window[t & 15];
    }
    window[t & 15] = word;

    uint32_t t1 = h + big_sigma1(e) + choose(e, f, g) + round_constants[t] + word;
    uint32_t t2 = big_sigma0(a) + majority(a, b, c);
    h = g;
    g = f;
    f = e;
    e = d + t1;
    d = c;
    c = b;
    b = a;
    a = t1 + t2;
  }

  hash->state[0] += a;
  hash->state[1] += b;
  hash->state[2] += c;
  hash->state[3] += d;
  hash->state[4] += e;
  hash->state[5] += f;
  hash->state[6] += g;
  hash->state[7] += h;
}

/* Streaming and padding */

static void hash_start(struct hash *hash) {
  for (int i = 0; i < 8; i++) hash->state[i] = initial_state[i];
  hash->length = 0;
}

static void hash_byte(struct hash *hash, uint8_t byte) {
  unsigned position = hash->length++ % BLOCK_BYTES;
  hash->block[position] = byte;
  if (position == BLOCK_BYTES - 1) compress(hash);
}

/* Appends a one bit, zeros and the length in bits. That takes a second block if the length does not fit. */
static void hash_finish(struct hash *hash, uint8_t digest[DIGEST_BYTES]) {
  uint64_t bits = hash->length * 8;
  hash_byte(hash, 0x80);

  unsigned position = hash->length % BLOCK_BYTES;
  if (position > BLOCK_BYTES - LENGTH_BYTES) {
    while (position < BLOCK_BYTES) hash->block[position++] = 0;
    compress(hash);
    position = 0;
  }
  while (position < BLOCK_BYTES - LENGTH_BYTES) hash->block[position++] = 0;
  for (int shift = 56; shift >= 0; shift -= 8) hash->block[position++] = (uint8_t)(bits >> shift);
  compress(hash);

  for (int i = 0; i < DIGEST_BYTES; i++) digest[i] = (uint8_t)(hash->state[i / 4] >> (24 - 8 * (i % 4)));
}

/* HMAC */

static void start_keyed(uint8_t pad) {
  hash_start(&stream.hash);
  for (int i = 0; i < BLOCK_BYTES; i++) stream.hash.block[i] = stream.key[i] ^ pad;
  stream.hash.length = BLOCK_BYTES;
  compress(&stream.hash);
}

/* Replaces the inner digest with the outer one. */
static void finish_keyed(uint8_t digest[DIGEST_BYTES]) {
  start_keyed(OUTER_PAD);
  for (int i = 0; i < DIGEST_BYTES; i++) hash_byte(&stream.hash, digest[i]);
  hash_finish(&stream.hash, digest);
}

/* Returns the number of bytes written to `digest`, or an error. A key is at most one block, padded with zeros. */
int sha256(unsigned flags, const uint8_t piece[MAX_PIECE], unsigned length, const uint8_t key[BLOCK_BYTES],
           uint8_t digest[DIGEST_BYTES]) {
  if (length > MAX_PIECE) return TOO_LONG;

  if (flags & START) {
    stream.is_open = 1;
    stream.is_keyed = (flags & KEYED) != 0;
    if (stream.is_keyed) {
      for (int i = 0; i < BLOCK_BYTES; i++) stream.key[i] = key[i];
      start_keyed(INNER_PAD);
    } else {
      hash_start(&stream.hash);
    }
  }
  if (!stream.is_open) return NOT_STARTED;

  for (unsigned i = 0; i < length; i++) hash_byte(&stream.hash, piece[i]);
  if (!(flags & FINISH)) return 0;

  uint8_t result[DIGEST_BYTES];
  hash_finish(&stream.hash, result);
  if (stream.is_keyed) finish_keyed(result);
  for (int i = 0; i < DIGEST_BYTES; i++) digest[i] = result[i];
  stream.is_open = 0;
  return DIGEST_BYTES;
}

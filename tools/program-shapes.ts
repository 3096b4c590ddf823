// C programs that grow in one way each, for `npm run scaling`.

interface Shape {
  /** The smaller of the two sizes. It is large enough for the work that grows to outweigh the rest. */
  readonly size: number;
  readonly program: (size: number) => string;
}

const lines = (count: number, line: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => line(index)).join("\n");

/** Numbers that differ from line to line, so that no pass can merge two. */
const odd = (index: number): number => 2 * ((index * 7919) % 30011) + 3;

const top = (body: string): string =>
  `unsigned top(unsigned a, unsigned b, unsigned x[64]) {\n${body}\nreturn a ^ b;\n}\n`;

export const shapes: Readonly<Record<string, Shape>> = {
  "straight-line": {
    size: 100,
    program: (size) => top(lines(size, (i) => `a += (b >> ${1 + (i % 7)}) ^ ${odd(i)}; b ^= a + x[${i % 64}];`)),
  },
  loops: {
    size: 40,
    program: (size) => top(lines(size, (i) => `for (unsigned i = 0; i < b; i++) a += x[i & 63] ^ ${odd(i)};`)),
  },
  ifs: {
    size: 40,
    program: (size) =>
      top(lines(size, (i) => `if (a & ${1 << (i % 16)}) x[${i % 64}] = b; else b += ${odd(i)}; a += b;`)),
  },
  "else-if-chain": {
    size: 80,
    program: (size) =>
      top(`${lines(size, (i) => `if (a < ${odd(0) * (i + 1)}) b += x[${i % 64}] ^ ${odd(i)}; else`)}\nb = 0;`),
  },
  switch: {
    size: 100,
    program: (size) =>
      top(`switch (a) {\n${lines(size, (i) => `case ${i}: b += x[${i % 64}] ^ ${odd(i)}; break;`)}\n}`),
  },
  functions: {
    size: 30,
    program: (size) =>
      `${lines(size, (i) => `static unsigned f${i}(unsigned a, unsigned *x) { return a > ${odd(i)} ? a - x[a & 63] : a + ${odd(i)}; }`)}\n` +
      top(lines(size, (i) => `a = f${i}(a, x); b = f${i}(a ^ b, x);`)),
  },
  arrays: {
    size: 100,
    program: (size) =>
      `${lines(size, (i) => `static unsigned m${i}[32];`)}\n` +
      top(lines(size, (i) => `m${i}[a & 31] = b; a += m${i}[b & 31]; b ^= a >> 3;`)),
  },
  "nested-ifs": {
    size: 20,
    program: (size) =>
      top(
        `${lines(size, (i) => `if ((a ^ ${odd(i)}) > b) { a += x[${i % 64}];`)}\n${lines(size, (i) => `b ^= a + ${odd(i)}; }`)}`,
      ),
  },
  "nested-loops": {
    size: 20,
    program: (size) =>
      top(
        `${lines(size, (i) => `do { a += x[b & 63] ^ ${odd(i)};`)}\n${lines(size, (i) => `b += a; } while (a & ${odd(i)});`)}`,
      ),
  },
};

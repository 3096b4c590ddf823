import { Chance, constant, evaluatorFor, newValue, opcodes, typingFault } from "@wavestep/ir";
import { describe, expect, it } from "vitest";
import { driveNetlist } from "./drive.js";

const one = constant(1, 1);

function netlistOf(inputs, cells, outputs) {
  const pins = [
    ...inputs.map((net) => ({ name: net.name, direction: "input", role: "input", net })),
    ...outputs.map((net, index) => ({ name: `out${index}`, direction: "output", role: "output", net })),
  ];
  return { form: "netlist", name: "top", signature: { arguments: [] }, pins, cells };
}

describe.each(Object.keys(opcodes))("%s has the meaning of the table of opcodes", (opcode) => {
  const widths = [1, 3, 16, 31, 32, 33, 64];
  const candidates = widths.flatMap((a) =>
    widths.flatMap((b) => [
      [a, b],
      [a + b, a, b],
      ...(a === b
        ? [
            [a, a, a],
            [1, a, a],
            [a, 1, a, a],
            [1, a, a, a, a],
          ]
        : []),
    ]),
  );
  const shapes = candidates.filter(
    ([width, ...rest]) =>
      !typingFault(
        opcode,
        width,
        rest.map((width) => ({ width })),
      ),
  );

  const chance = new Chance(1);
  function telling(width) {
    const sign = 1n << BigInt(width - 1);
    const random = (BigInt(chance.integer(0, 2 ** 32 - 1)) << 32n) | BigInt(chance.integer(0, 2 ** 32 - 1));
    const numbers = [0, 1, 2, -1, -3, sign, sign - 1n, sign + 1n, width - 1, width, 32, random];
    return [...new Set(numbers.map((bits) => constant(bits, width).bits))];
  }
  const combinations = (widths) =>
    widths.reduce(
      (lists, width) => {
        const numbers = telling(width).slice(widths.length > 3 ? -3 : 0);
        return lists.flatMap((list) => numbers.map((bits) => [...list, bits]));
      },
      [[]],
    );

  it.each(["pins", "constants"])("on %s, in words and in bigints", (kind) => {
    expect(shapes.length).toBeGreaterThanOrEqual(widths.length);
    for (const [width, ...rest] of shapes) {
      const [inputs, rows] = [rest.map((width, index) => newValue(`in${index}`, width)), combinations(rest)];
      const cellOf = (operands) => ({ kind: "logic", opcode, operands, output: newValue("result", width) });
      const cells =
        kind === "pins" ? [cellOf(inputs)] : rows.map((row) => cellOf(row.map((bits, at) => constant(bits, rest[at]))));
      const netlist = netlistOf(
        inputs,
        cells,
        cells.map(({ output }) => output),
      );
      const results = driveNetlist(netlist, [kind === "pins" ? rows : [[]]]).flat();
      const evaluate = evaluatorFor(opcode, width, inputs);
      expect(results.join(), `${rest} to ${width}`).toBe(rows.map((row) => evaluate(...row)).join());
    }
  });
});

describe.each([8, 32, 40])("at %i bits", (width) => {
  const ones = constant(-1, width).bits;

  it("two registers swap their contents in one edge", () => {
    const [a, b] = [newValue("a", width), newValue("b", width)];
    const cells = [
      { kind: "register", output: a, reset: ones, arms: [{ select: one, data: b }] },
      { kind: "register", output: b, reset: 2n, arms: [{ select: one, data: a }] },
    ];
    expect(driveNetlist(netlistOf([], cells, [a, b]), [[[], [], []]]).flat()).toEqual([ones, 2n, 2n, ones, ones, 2n]);
  });

  it("a RAM reads what an address held before the edge, and has nothing past its end", () => {
    const [address, data, word] = [newValue("address", 2), newValue("data", width), newValue("word", width)];
    const ports = [{ address, read: { enable: one, word }, write: { enable: one, data } }];
    const ram = { kind: "ram", name: "ram", width, depth: 3, initial: [7n], ports };
    const stimulus = [
      [0n, ones],
      [0n, 1n],
      [3n, 5n],
      [3n, 5n],
      [0n, 0n],
      [0n, 0n],
    ];
    expect(driveNetlist(netlistOf([address, data], [ram], [word]), [stimulus]).flat()).toEqual([
      0n,
      7n,
      ones,
      0n,
      0n,
      1n,
    ]);
  });

  it("a multiplexer ORs the arms that are selected", () => {
    const [first, second, output] = [newValue("first", 1), newValue("second", 1), newValue("output", width)];
    const arms = [
      { select: first, data: constant(-4, width) },
      { select: second, data: constant(3, width) },
    ];
    const netlist = netlistOf([first, second], [{ kind: "multiplexer", arms, output }], [output]);
    expect(
      driveNetlist(netlist, [
        [
          [0n, 0n],
          [1n, 0n],
          [0n, 1n],
          [1n, 1n],
        ],
      ]).flat(),
    ).toEqual([0n, ones - 3n, 3n, ones]);
  });
});

it("settles a chain of cells that is too long to recurse along", () => {
  const nets = Array.from({ length: 30_001 }, (_, index) => newValue(`n${index}`, 32));
  const cells = nets
    .slice(1)
    .map((output, index) => ({ kind: "logic", opcode: "add", operands: [nets[index], constant(1, 32)], output }));
  expect(driveNetlist(netlistOf([nets[0]], cells.toReversed(), [nets.at(-1)]), [[[5n]]])).toEqual([[30_005n]]);
});

/** A small module whose delay and area are measured. All its inputs and outputs are pins. */
export interface Probe {
  readonly ports: string;
  readonly body: string;
}

const vector = (width: number): string => `[${width - 1}:0]`;
const times = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** `y` is `expression`, over the operands `a` and `b` and the mode `s`. */
export function operator(width: number, expression: string, resultWidth = width): Probe {
  return {
    ports: `input ${vector(width)} a, b, input s, output ${vector(resultWidth)} y`,
    body: `assign y = ${expression};`,
  };
}

/** The AND-OR that the back ends print. */
export function multiplexer(inputs: number, width: number): Probe {
  const terms = times(inputs).map((arm) => `{${width}{s[${arm}]}} & d[${arm * width} +: ${width}]`);
  return {
    ports: `input ${vector(inputs)} s, input ${vector(inputs * width)} d, output ${vector(width)} y`,
    body: `assign y = ${terms.join(" | ")};`,
  };
}

/** One step of the restoring divider, with the choice between it and a new operand. */
export function dividerStep(width: number): Probe {
  return {
    ports: `input ${vector(width)} a, b, c, input s, t, output ${vector(width)} y`,
    body: `wire ${vector(width + 1)} d = {a, s} - {1'b0, b}; assign y = t ? c : d[${width}] ? {a, s} : d;`,
  };
}

export function register(width: number): Probe {
  return {
    ports: `input ap_clk, s, input ${vector(width)} a, output reg ${vector(width)} y`,
    body: "always @(posedge ap_clk) if (s) y <= a;",
  };
}

export const flipFlop: Probe = { ports: "input ap_clk, a, output reg y", body: "always @(posedge ap_clk) y <= a;" };

/** From a condition, through the gates that join it with the states, to two registers of 32 bits with `arms` sources. */
export function load(arms: number): Probe {
  const selects = times(arms).map(
    (arm) => `wire select${arm} = s[${2 * arm}] & ${arm % 2 ? "!" : ""}c | s[${2 * arm + 1}];`,
  );
  const cases = times(arms).map((arm) => `select${arm}: y <= d[${64 * arm} +: 64];`);
  return {
    ports: `input ap_clk, c, input ${vector(2 * arms)} s, input ${vector(64 * arms)} d, output reg [63:0] y`,
    body: `${selects.join(" ")} always @(posedge ap_clk) (* parallel_case *) case (1'b1) ${cases.join(" ")} default: ; endcase`,
  };
}

/** With `words`, a ROM. */
export function memory(depth: number, width: number, ports: number, words?: readonly number[]): Probe {
  const pins = times(ports).map(
    (port) =>
      `input re${port}, we${port}, input ${vector(Math.log2(depth))} a${port}, input ${vector(width)} d${port}, output reg ${vector(width)} q${port}`,
  );
  const accesses = times(ports).map((port) => {
    const write = words ? "" : `if (we${port}) m[a${port}] <= d${port};`;
    return `always @(posedge ap_clk) begin if (re${port}) q${port} <= m[a${port}]; ${write} end`;
  });
  const contents = words ? `initial begin ${words.map((word, at) => `m[${at}] = ${word};`).join(" ")} end` : "";
  return {
    ports: `input ap_clk, ${pins.join(", ")}`,
    body: `reg ${vector(width)} m [0:${depth - 1}]; ${contents} ${accesses.join(" ")}`,
  };
}

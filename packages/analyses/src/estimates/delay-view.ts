import { digraph, formatLocation, quoteDot, table } from "@wavestep/ir";
import { defineView } from "@wavestep/pass-manager";
import { delay, type DelayEstimate, type TimedPath } from "./delay.js";
import { sideBySide, type Row } from "./side-by-side.js";

const time = (nanoseconds: number): string => nanoseconds.toFixed(2);

const rows: Row<DelayEstimate>[] = [
  ["clock period", ({ period }) => time(period)],
  ["slack", ({ slack }) => `${time(slack)}${slack < 0 ? ", misses the clock" : ""}`],
  ["period with a status register", ({ withStatusRegister }) => time(withStatusRegister)],
  ["and with a control register", ({ withControlRegister }) => time(withControlRegister)],
];

const missNote = "A scheduler allows for one level of each multiplexer, and for no wires: look there for the excess.\n";

export const delayView = defineView({
  name: "delay",
  summary: "Estimates the clock period and lists the critical path, before and after binding.",
  takes: "binding",
  show(binding, _, { target, analyse }) {
    const { name } = binding.schedule.module;
    const stages = { before: analyse(delay, binding.schedule), after: analyse(delay, binding) };
    const paths = new Map<string, TimedPath>([
      ["Critical path before binding", stages.before],
      ["Critical path after binding", stages.after],
    ]);
    const { topological } = stages.after;
    if (topological) paths.set("Longer path through shared units", topological);
    const sections = [
      `Estimated delay of ${name} on ${target.name}, in ns; the clock is ${target.clock}\n${sideBySide(stages, rows)}`,
      ...[...paths].map(([title, path]) => `${title}\n${pathTable(path)}`),
      ...(topological ? [sharingNote(topological)] : []),
      ...(stages.after.slack < 0 ? [missNote] : []),
    ];
    return {
      text: sections.join("\n"),
      data: { target: target.name, clock: target.clock, ...stages },
      drawing: digraph(name, [
        "node [shape=box]",
        ...[...paths].flatMap(([title, path], id) => drawn(title, path, id)),
      ]),
    };
  },
});

function pathTable({ steps }: TimedPath): string {
  return table([
    ["arrival", "delay", "step", "", "state", "source"],
    ...steps.map((it) => [time(it.arrival), time(it.delay), it.kind, it.name, it.state, formatLocation(it.location)]),
  ]);
}

function sharingNote({ period, slack }: TimedPath): string {
  const times = `${time(period)} ns, with a slack of ${time(slack)}`;
  return `No cycle uses all of that path, but a timing tool will report it: ${times}.\n`;
}

/** A column of steps under a title. Those that end after the clock edge are red. */
function drawn(title: string, { steps, period, slack }: TimedPath, id: number): string[] {
  const label = (...lines: string[]): string => `label=${quoteDot(lines.join("\n"))}`;
  return [
    `path${id}_0 [shape=plaintext, ${label(title, `${time(period)} ns`)}]`,
    ...steps.flatMap(({ kind, name, state, location, delay: taken, arrival }, index) => {
      const text = label(
        `${kind}: ${name}`,
        `${state}, ${formatLocation(location)}`,
        `+${time(taken)} = ${time(arrival)} ns`,
      );
      const colour = slack < 0 && arrival > period + slack ? "red" : "black";
      const [from, to] = [`path${id}_${index}`, `path${id}_${index + 1}`];
      return [`${to} [${text}, color=${colour}]`, `${from} -> ${to}${index === 0 ? " [style=invis]" : ""}`];
    }),
  ];
}

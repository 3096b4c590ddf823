// For each C file given, at each clock: the slack and the area that Yosys and OpenSTA find, beside the estimates.
import { basename } from "node:path";
import { parseArgs } from "node:util";
import { configure, loadSource, measureSynthesis, synthesise } from "wavestep";
import { row } from "./tables.js";

const { values, positionals: files } = parseArgs({
  allowPositionals: true,
  options: {
    target: { type: "string", default: "osu018" },
    clocks: { type: "string", default: "5,2.6" },
    pipeline: { type: "string" },
    binder: { type: "string" },
  },
});
const clocks = values.clocks.split(",").map(Number);
const columns = clocks.flatMap((clock) => [`${clock} ns: slack`, "Estimated", "Area", "Estimated", "Error"]);
row("Design", ...columns);
row("-", ...columns.map(() => "-:"));
process.chdir(process.env.INIT_CWD ?? ".");
const totals = clocks.map(() => ({ met: 0, error: 0 }));
for (const file of files) {
  const source = await loadSource([file], { dropPrints: true });
  const cells: string[] = [];
  for (const [index, total] of totals.entries()) {
    const configuration = await configure({ ...values, clock: clocks[index] });
    const { estimated, measured } = await measureSynthesis(
      await synthesise(source.design(), configuration),
      configuration.pipeline.target,
    );
    const error = estimated.area / (measured.area ?? NaN) - 1;
    total.met += Number((measured.slack ?? -1) >= 0);
    total.error += Math.abs(error);
    const areas = [measured.area ?? NaN, estimated.area].map((area) => Math.round(area).toLocaleString("en"));
    cells.push(measured.slack?.toFixed(2) ?? "", estimated.slack.toFixed(2), ...areas, `${(100 * error).toFixed(0)}%`);
  }
  row(`\`${basename(file, ".c")}\``, ...cells);
}
row(
  "Clocks met, and mean size of the error",
  ...totals.flatMap(({ met, error }) => [
    `${met} of ${files.length}`,
    "",
    "",
    "",
    `${((100 * error) / files.length).toFixed(1)}%`,
  ]),
);

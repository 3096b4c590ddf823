// Checks random designs with threads, channels, signals and waits after every pass, under random stalls and a random
// choice of pipeline, scheduler, binder, target and style. Every so many also run as emitted text, and go to the linters.
import { parseArgs } from "node:util";
import { binders } from "@wavestep/binders";
import { Chance, encodings, parseIr } from "@wavestep/ir";
import { checkAcceptance, checkAgainstSource, randomConcurrent, stressTargets } from "@wavestep/testing";
import { configure, simulate, synthesise, type Settings, type Source } from "wavestep";

const { values } = parseArgs({
  options: {
    from: { type: "string", default: "0" },
    count: { type: "string", default: "100" },
    emitted: { type: "string", default: "4" },
  },
});

function settingsFor(seed: number, isFixed: boolean): Settings {
  const chance = new Chance(seed);
  const targets = [...Object.values(stressTargets), { extends: "osu018" }, { extends: "osu018", clock: 2.8 }];
  return {
    pipeline: chance.pick(["default", "fast", "small", "xtractor"]),
    scheduler: chance.pick([
      "list",
      "sdc",
      "path-based",
      "loop-directed",
      "segment-based",
      "guarded-list",
      ...(isFixed ? [] : ["wavesched"]),
    ]),
    binder: chance.pick(binders.filter(({ role }) => role === "binder")).name,
    target: isFixed ? { clock: 200 } : chance.pick(targets),
    hdl: chance.pick(["verilog", "vhdl"]),
    architecture: chance.pick(["merged", "separate", "units", "sliced"]),
    encoding: chance.pick(encodings),
    reset: chance.pick(["synchronous", "asynchronous"]),
    passOptions: {
      controller: {
        style: chance.pick(["flat", "hierarchical"]),
        collapsing: chance.pick(["none", "connecting", "sharing"]),
      },
    },
    with: ["buses", "register-files"].filter(() => chance.fraction() < 0.3),
  };
}

const [from, count, every] = [Number(values.from), Number(values.count), Number(values.emitted)];
let failures = 0;
for (let seed = from; seed < from + count; seed++) {
  const { text, calls, isFixed } = randomConcurrent(seed);
  const design: Source["design"] = () => parseIr(text, `seed-${seed}.ir`);
  const source: Source = { design, warnings: () => [], reference: async (given) => simulate(design(), given) };
  const settings = settingsFor(seed, isFixed);
  try {
    const configuration = await configure(settings);
    const simulator = seed % every !== 0 ? undefined : settings.hdl === "vhdl" ? "ghdl" : "icarus";
    await checkAgainstSource(source, calls, configuration, { simulator, stalls: seed });
    if (simulator) await checkAcceptance((await synthesise(design(), configuration)).hdl);
  } catch (error) {
    failures++;
    console.log(`seed ${seed}, ${JSON.stringify(settings)}: ${String(error)}`);
  }
}
console.log(`${count - failures} designs passed, ${failures} failed`);
process.exitCode = failures > 0 ? 1 : 0;

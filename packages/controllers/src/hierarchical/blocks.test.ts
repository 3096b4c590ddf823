import { Chance, newValue } from "@wavestep/ir";
import { driveNetlist } from "@wavestep/simulator";
import { expect, it } from "vitest";
import { high, Wiring } from "../wiring.js";
import { buildControlBlocks, collapsings } from "./blocks.js";

/** Mostly forward, as programs are, but with jumps into and out of loops, and states that stall. */
function randomController(chance, conditions) {
  const states = Array.from({ length: chance.integer(2, 14) }, (_, index) => {
    return { name: `s${index}`, output: newValue(`in.s${index}`, 1), transitions: [] };
  });
  for (const [index, { transitions }] of states.entries()) {
    while (chance.fraction() < 0.4) {
      const target = chance.fraction() < 0.3 ? chance.pick(states) : states[index + chance.integer(2, 5)];
      transitions.push({ condition: conditions[transitions.length % 3], target: target ?? states[0] });
    }
    const condition = chance.fraction() < 0.8 ? high : conditions[3];
    transitions.push({ condition, target: states[index + 1] ?? states[0] });
  }
  return { kind: "controller", name: "state", states };
}

it.each(collapsings)("is in the flat controller's state in every cycle, with collapsing %s", (collapsing) => {
  for (let seed = 0; seed < 150; seed++) {
    const [chance, conditions] = [new Chance(seed), ["a", "b", "c", "d"].map((name) => newValue(name, 1))];
    const controller = randomController(chance, conditions);
    const pins = [
      ...conditions.map((net) => ({ name: net.name, direction: "input", role: "input", net })),
      ...controller.states.map(({ name, output }) => ({ name, direction: "output", role: "output", net: output })),
    ];
    const stimulus = Array.from({ length: 150 }, () => conditions.map(() => BigInt(chance.integer(0, 1))));
    const trace = (cells) => driveNetlist({ form: "netlist", name: "machine", pins, cells }, [stimulus]).join(" ");
    const wiring = new Wiring();
    buildControlBlocks(wiring, controller, "control", collapsing);
    expect(trace(wiring.finish(pins)), `seed ${seed}`).toBe(trace([controller]));
  }
});

import {
  encodeStates,
  groupBy,
  isConstant,
  isValue,
  NameScope,
  present,
  zip,
  type Controller,
  type Netlist,
} from "@wavestep/ir";
import { ControlSignals } from "../control-signals.js";
import type { Row, StateTable } from "./table.js";

function distinctWords(names: readonly string[]): string[] {
  const scope = new NameScope("_");
  return names.map((name) => scope.claim(name.replace(/[^\w.]/g, "_")));
}

/** What a table calls a controller's states. */
export function tableNames({ states }: Controller): string[] {
  return distinctWords(states.map(({ name }) => name));
}

/**
 * A controller as a Moore machine. Its inputs are the conditions of its transitions. An output stands for the control
 * signals that the same states raise; the gates that add a condition to one count as datapath.
 */
export function tableOfController(netlist: Netlist, controller: Controller): StateTable {
  const { name, states, encoding } = controller;
  const signals = new ControlSignals(netlist);
  const raisers = groupBy(
    states.flatMap((state, index) => signals.raisedBy(state).map((signal) => ({ signal, index }))),
    ({ signal }) => signal,
  );
  const columns = [
    ...new Map(
      [...raisers.values()].map((raises) => raises.map(({ index }) => index)).map((it) => [it.join(), new Set(it)]),
    ).values(),
  ];
  const conditions = [
    ...new Set(states.flatMap(({ transitions }) => transitions.map(({ condition }) => condition))),
  ].filter(isValue);
  const names = new Map(zip(states, tableNames(controller)));

  const rows = states.flatMap((from, index) => {
    const [state, output] = [present(names.get(from)), columns.map((raising) => Number(raising.has(index))).join("")];
    const rest = conditions.map(() => "-");
    const own: Row[] = [];
    for (const { condition, target } of from.transitions) {
      const next = names.get(target);
      if (isConstant(condition) && condition.bits === 1n)
        return [...own, { input: rest.join(""), state, next, output }];
      const at = conditions.findIndex((it) => it === condition);
      if (rest[at] !== "-") continue;
      own.push({ input: rest.with(at, "1").join(""), state, next, output });
      rest[at] = "0";
    }
    return [...own, { input: rest.join(""), state, next: state, output }];
  });
  const codes = typeof encoding === "string" ? encodeStates(states.length, encoding) : encoding;
  return {
    name,
    inputs: conditions.length,
    outputs: columns.length,
    inputNames: distinctWords(conditions.map((condition) => condition.name)),
    states: [...names.values()],
    hasReset: true,
    rows,
    codes: codes && new Map(zip([...names.values()], codes)),
  };
}

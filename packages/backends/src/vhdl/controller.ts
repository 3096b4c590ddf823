import { present, type Controller, type ControlState } from "@wavestep/ir";
import { choicesOf, codesOf } from "../hierarchy.js";
import { indent, remark } from "../layout.js";
import type { VhdlNames } from "./names.js";
import { clocked } from "./processes.js";

const labelOf = (state: ControlState | undefined, names: VhdlNames): string => names.of(present(state), "S_");

/** A one-hot state's label is the number of its bit. Any other's is its code. */
export function declareController(cell: Controller, names: VhdlNames): string[] {
  const codes = [...codesOf(cell)];
  const type = `std_logic_vector(${present(codes[0])[1].length - 1} downto 0)`;
  const labels = codes.map(([state, code], bit) => {
    const meaning = cell.encoding === "one-hot" ? `natural := ${bit}` : `${type} := "${code}"`;
    return `constant ${labelOf(state, names)} : ${meaning};${remark("--", state)}`;
  });
  const name = names.of(cell);
  return [
    ...labels,
    `signal ${name} : ${type} := ${firstCode(cell, names)};`,
    `attribute fsm_encoding of ${name} : signal is "none";`,
  ];
}

/** 1 while the controller is in a state. */
export function stateTest(cell: Controller, state: ControlState, names: VhdlNames): string {
  const [name, label] = [names.of(cell), labelOf(state, names)];
  return cell.encoding === "one-hot" ? `${name}(${label})` : `to_logic(${name} = ${label})`;
}

export function controllerProcess(cell: Controller, names: VhdlNames): string[] {
  const [name, isOneHot] = [names.of(cell), cell.encoding === "one-hot"];
  const arms = cell.states.flatMap((state) => {
    const choices = choicesOf(state).map(({ condition, target }, index) => {
      const entry = isOneHot ? `${stateTest(cell, target, names)} <= '1';` : `${name} <= ${labelOf(target, names)};`;
      return condition
        ? `${index > 0 ? "elsif" : "if"} ${names.holds(condition)} then ${entry}`
        : index > 0
          ? `else ${entry}`
          : entry;
    });
    const [head, ...tail] = isOneHot
      ? [`if ${stateTest(cell, state, names)} = '1' then`, "end if;"]
      : [`when ${labelOf(state, names)} =>`];
    return choices.length > 1
      ? [`${head}`, ...indent([...choices, "end if;"]), ...tail]
      : [[head, ...choices, ...tail].join(" ")];
  });
  const reset = `${name} <= ${firstCode(cell, names)};`;
  const running = isOneHot
    ? [`${name} <= (others => '0');`, ...arms]
    : [`case ${name} is`, ...indent([...arms, `when others => ${reset}`]), "end case;"];
  return clocked(names, running, { clock: cell.clock, reset });
}

function firstCode({ encoding, states }: Controller, names: VhdlNames): string {
  return encoding === "one-hot" ? "(0 => '1', others => '0')" : labelOf(states[0], names);
}

import type { PathStep, TimedPath } from "@wavestep/analyses";
import { present, unitName, type Instance, type State } from "@wavestep/ir";
import type { CriticalPath } from "../browser/design/data.js";
import { nameOfUnit, type Directory } from "./directory.js";

/** A state, with the instances that are issued or under way in it. */
interface Scene {
  readonly state: State;
  readonly instances: readonly Instance[];
}

/**
 * Links each step of a critical path to the operations that it serves. A step has only a name and a location, which
 * the copies of an unrolled loop share, so the name of its unit or its result decides among those.
 */
export function linkPath({ period, slack, steps }: TimedPath, directory: Directory): CriticalPath {
  const isNamedBy = ({ name }: PathStep, instance: Instance): boolean => {
    const [unit, { opcode, result }] = [directory.unitOf(instance), instance.operation];
    if (!unit) return name === `${opcode} %${result?.name}`;
    if (unit.resource.memory) return name === nameOfUnit(unit);
    // A step does not name its unit's thread.
    return name.startsWith(`${unitName({ kind: unit.kind, index: unit.index })}:`);
  };
  const at = (step: PathStep, { instances }: Scene): Instance[] =>
    instances.filter(({ operation }) => operation.location === step.location);
  const namedIn = (scene: Scene): Instance[] =>
    steps.flatMap((step) => at(step, scene).filter((instance) => isNamedBy(step, instance)));
  const fitOf = (scene: Scene): number =>
    namedIn(scene).length +
    steps.filter((step) => step.location === scene.state.location || at(step, scene).length > 0).length;

  const scenes = directory.timelines.flatMap((timeline) =>
    timeline.machine.states
      .filter(({ name }) => name === steps.at(-1)?.state)
      .map((state) => ({
        state,
        instances: [...timeline.underway(state).map((it) => it.instance), ...state.instances],
      })),
  );
  const scene = present(scenes.sort((a, b) => fitOf(b) - fitOf(a))[0], "the state of the critical path");
  const [state, passed] = [directory.stateNumber(scene.state), namedIn(scene)];
  const nodesOf = (instances: readonly Instance[]): number[] => [
    ...new Set(instances.map((it) => directory.nodeOf(it))),
  ];
  return {
    period,
    slack,
    link: { state, nodes: nodesOf(passed) },
    steps: steps.map((step) => {
      const { kind, name, delay, arrival } = step;
      const placed = isOfController(step) ? [] : at(step, scene);
      const narrowings = [placed.filter((it) => isNamedBy(step, it)), placed.filter((it) => passed.includes(it))];
      return {
        kind,
        name,
        delay,
        arrival,
        state,
        nodes: nodesOf(narrowings.find(({ length }) => length > 0) ?? placed),
      };
    }),
  };
}

function isOfController({ kind, name }: PathStep): boolean {
  return kind === "control" || kind === "next-state" || name === "state register";
}

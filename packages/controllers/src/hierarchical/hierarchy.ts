import {
  DominatorTree,
  getOrInsert,
  LoopForest,
  present,
  type Controller,
  type ControlState,
  type FlowGraph,
  type Loop,
} from "@wavestep/ir";

/** Controls a statement block: the body of a process or a loop, or an arm of a conditional (§4.1). */
export interface ControlBlock {
  readonly name: string;
  readonly parent?: ControlBlock;
  /** The innermost loop that it is, or is in. */
  readonly loop?: Loop<ControlState>;
}

/** States that count from one reference point, which is the start of the first. Each comes before its successors (§4.3). */
export interface ControlElement {
  readonly states: ControlState[];
  readonly block: ControlBlock;
}

/** The blocks that hold something, from the process's own inwards. */
export function pathTo(block: ControlBlock): ControlBlock[] {
  const path: ControlBlock[] = [];
  for (let next: ControlBlock | undefined = block; next; next = next.parent) path.push(next);
  return path.reverse();
}

/**
 * The control hierarchy of a scheduled machine (§4.1, §4.2). The paper has it from the source's statements. Here it comes
 * from the state graph, since a scheduler may put several statements in one state, or one in several.
 *
 * With `isCollapsed`, a conditional that holds no loop is one element with those before and after it, since all have the
 * same reference point (§4.5).
 */
export class Hierarchy {
  readonly elements: ControlElement[] = [];
  readonly #elements = new Map<ControlState, ControlElement>();
  readonly #bodies = new Map<Loop<ControlState>, ControlBlock>();
  readonly #forest: LoopForest<ControlState>;
  readonly #dominators: DominatorTree<ControlState>;
  #armCount = 0;

  constructor(
    { states }: Controller,
    private readonly name: string,
    isCollapsed: boolean,
  ) {
    const flow: FlowGraph<ControlState> = { entry: present(states[0]), successors: successorsOf };
    [this.#forest, this.#dominators] = [new LoopForest(flow), new DominatorTree(flow)];
    for (const state of this.#forest.order) {
      const element = this.#continuedBy(state, isCollapsed) ?? { states: [], block: this.#blockBegunBy(state) };
      if (element.states.push(state) === 1) this.elements.push(element);
      this.#elements.set(state, element);
    }
  }

  elementOf(state: ControlState): ControlElement {
    return present(this.#elements.get(state));
  }

  /** The body of the loop that a transition repeats, if it does. */
  repeatedBy(source: ControlState, target: ControlState): ControlBlock | undefined {
    return this.#forest.repeats(source, target) ? this.#bodies.get(present(this.#forest.headedBy(target))) : undefined;
  }

  #sourcesOf(state: ControlState): ControlState[] {
    return present(this.#dominators.predecessors.get(state)).filter((source) => !this.#forest.repeats(source, state));
  }

  #continuedBy(state: ControlState, isCollapsed: boolean): ControlElement | undefined {
    const [forest, sources] = [this.#forest, this.#sourcesOf(state)];
    if (forest.headedBy(state) || sources.some((it) => forest.loopOf(it) !== forest.loopOf(state))) return undefined;
    const [element, another] = new Set(sources.map((source) => this.elementOf(source)));
    const isStraight = sources.every((source) => successorsOf(source).length === 1);
    return !another && (isCollapsed || isStraight) ? element : undefined;
  }

  /** The block of an element, by its first state. */
  #blockBegunBy(state: ControlState): ControlBlock {
    const [dominator, loop] = [this.#dominators.parent(state), this.#forest.headedBy(state)];
    // The way back to the machine's first state is no loop of the source.
    if (!dominator) return { name: this.name };
    if (!loop) return this.#blockAfter(dominator, state);
    return getOrInsert(this.#bodies, loop, () => ({
      parent: this.#blockAfter(dominator, state),
      name: `${this.name}.loop${this.#bodies.size}`,
      loop,
    }));
  }

  /** A state begins an arm if only one branch leads to it. Otherwise it goes on in the block of what dominates it. */
  #blockAfter(dominator: ControlState, state: ControlState): ControlBlock {
    const forest = this.#forest;
    const around = forest.headedBy(state) ? forest.loopOf(state)?.parent : forest.loopOf(state);
    const { block: own, states } = this.elementOf(dominator);
    const outer = present(pathTo(own).findLast(({ loop }) => !loop || loop.nodes.has(state)));
    const body = around && this.#bodies.get(around);
    const block = body && outer.loop !== around ? body : outer;
    const isAlternative = (target: ControlState): boolean =>
      target !== state && !states.slice(1).includes(target) && (block.loop?.nodes.has(target) ?? true);
    const isArm =
      block === own &&
      this.#sourcesOf(state).every((source) => states.includes(source)) &&
      states.some((source) => successorsOf(source).some(isAlternative));
    return isArm ? { name: `${this.name}.arm${this.#armCount++}`, parent: block, loop: block.loop } : block;
  }
}

export function successorsOf({ transitions }: ControlState): ControlState[] {
  return [...new Set(transitions.map(({ target }) => target))];
}

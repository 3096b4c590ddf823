import {
  constant,
  isCast,
  isConstant,
  operandsOf,
  present,
  replaceUses,
  Builder,
  type Operand,
  type Operation,
  type Process,
  type Value,
} from "@wavestep/ir";

/** One arm of a chain of selections. The last has no condition. */
interface Arm {
  readonly condition?: Operand;
  readonly data: Operand;
}

/**
 * Flattening leaves a chain of selections or gates for each nest of branches, and a step must fit in one cycle. This
 * makes a tree of each chain, joining first what arrives first. Times are only rough counts of gates.
 */
export function balanceChains(process: Process): void {
  const uses = new Map<Operand, number>();
  for (const operand of process.blocks.flatMap(operandsOf)) uses.set(operand, (uses.get(operand) ?? 0) + 1);
  const replacements = new Map<Operand, Operand>();
  for (const block of process.blocks) {
    const balancer = new Balancer(new Builder(process, block), uses, replacements);
    for (const operation of block.operations.splice(0)) balancer.add(operation);
  }
  replaceUses(process, replacements);
}

class Balancer {
  readonly #arrivals = new Map<Operand, number>();
  /** The links of the chain that ends in each original value. */
  readonly #arms = new Map<Operand, Arm[]>();
  readonly #terms = new Map<Operand, { opcode: string; terms: Operand[] }>();

  constructor(
    private readonly builder: Builder,
    private readonly uses: ReadonlyMap<Operand, number>,
    private readonly replacements: Map<Operand, Operand>,
  ) {}

  add(operation: Operation): void {
    const { opcode, operands, result } = operation;
    this.builder.location = operation.location;
    this.builder.append(operation);
    if (!result) return;
    const arrival = Math.max(0, ...operands.map((it) => this.#arrival(this.#latest(it)))) + delayOf(operation);
    this.#arrivals.set(result, arrival);
    const isGate = (opcode === "and" || opcode === "or") && result.width === 1;
    const tree =
      opcode === "select"
        ? this.#selections(operation, result)
        : isGate
          ? this.#gates(opcode, operands, result)
          : undefined;
    if (tree && this.#arrival(tree) < arrival) this.replacements.set(result, tree);
  }

  #latest(operand: Operand): Operand {
    return this.replacements.get(operand) ?? operand;
  }

  #arrival(operand: Operand | undefined): number {
    return (operand && this.#arrivals.get(operand)) ?? 0;
  }

  #build(opcode: "and" | "or" | "xor" | "select", operands: Operand[], name = "when"): Operand {
    const result = this.builder.compute(opcode, operands, name);
    this.#arrivals.set(result, Math.max(...operands.map((it) => this.#arrival(it))) + delayOf({ opcode, operands }));
    return result;
  }

  #gates(opcode: "and" | "or", operands: readonly Operand[], result: Operand): Operand {
    const terms = operands.flatMap((operand) => {
      const inner = this.#terms.get(operand);
      return inner?.opcode === opcode && inner.terms.length < longestChain ? inner.terms : [this.#latest(operand)];
    });
    this.#terms.set(result, { opcode, terms });
    const queue = [...new Set(terms)];
    while (queue.length > 1)
      queue.push(this.#build(opcode, queue.sort((a, b) => this.#arrival(a) - this.#arrival(b)).splice(0, 2)));
    return present(queue[0]);
  }

  #selections({ operands: [test, ifTrue, ifFalse] }: Operation, result: Value): Operand {
    const armsOf = (operand: Operand | undefined): Arm[] => {
      const chain = this.uses.get(present(operand)) === 1 ? this.#arms.get(present(operand)) : undefined;
      return chain && chain.length < longestChain ? chain : [{ data: this.#latest(present(operand)) }];
    };
    const isTrueLater = this.#arrival(this.#latest(present(ifTrue))) > this.#arrival(this.#latest(present(ifFalse)));
    const [early, late] = isTrueLater ? [ifFalse, ifTrue] : [ifTrue, ifFalse];
    const condition = isTrueLater
      ? this.#build("xor", [this.#latest(present(test)), constant(1, 1)], "not")
      : this.#latest(present(test));
    const arms = [{ condition, data: this.#latest(present(early)) }, ...armsOf(late)];
    this.#arms.set(result, [...arms]);
    const readyAt = (arm: Arm | undefined): number =>
      arm ? Math.max(this.#arrival(arm.condition), this.#arrival(arm.data)) : Infinity;
    while (arms.length > 1) {
      const times = arms.map((arm, index) => Math.max(readyAt(arm), readyAt(arms[index + 1])));
      const index = times.lastIndexOf(Math.min(...times));
      const [first, second] = [present(arms[index]), present(arms[index + 1])];
      const either = second.condition && this.#build("or", [present(first.condition), second.condition]);
      arms.splice(index, 2, {
        condition: either,
        data: this.#build("select", [present(first.condition), first.data, second.data], result.name),
      });
    }
    return present(arms[0]).data;
  }
}

/** Each link rebuilds its chain's tree, so this bounds the work. */
const longestChain = 24;

function delayOf({ opcode, operands }: Pick<Operation, "opcode" | "operands">): number {
  const isWiring =
    isCast(opcode) ||
    opcode === "concat" ||
    opcode === "read" ||
    (/^(xor|shl|[la]shr)$/.test(opcode) && operands.some(isConstant));
  return isWiring ? 0 : /^(and|or|xor)$/.test(opcode) ? 2 : opcode === "select" || opcode === "match" ? 3 : 6;
}

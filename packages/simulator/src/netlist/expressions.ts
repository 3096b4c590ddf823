import {
  evaluatorFor,
  isConstant,
  present,
  type Arm,
  type Cell,
  type Logic,
  type Multiplexer,
  type Operand,
} from "@wavestep/ir";

/** What a net carries in one cycle: bits that the controllers' states decide, or the name of a JavaScript constant. */
export type Term = bigint | string;

export const spell = (term: Term): string => (typeof term === "bigint" ? `${term}n` : term);

/** What the code of every cycle needs to know of the netlist. */
export interface Wiring {
  readonly drivers: ReadonlyMap<Operand, Cell>;
  /** Where a register's output, a RAM's word or an input pin is kept. */
  slotOf(net: Operand): number;
  wordsOf(contents: Operand): bigint[];
  armsOf(multiplexer: Multiplexer, states: readonly Operand[]): Arm[];
}

/** Writes JavaScript for the nets that one combination of controller states needs, and folds away all the others. */
export class CycleExpressions {
  readonly lines: string[] = [];
  /** The functions and arrays that the code refers to, as `$0`, `$1` and so on. */
  readonly captured: unknown[] = [];
  readonly #terms = new Map<Operand, Term>();

  constructor(
    private readonly wiring: Wiring,
    private readonly states: readonly Operand[],
  ) {}

  capture(value: unknown): string {
    return `$${this.captured.push(value) - 1}`;
  }

  term(root: Operand): Term {
    const stack = [root];
    for (let net = stack.at(-1); net; net = stack.at(-1)) {
      const missing = this.#terms.has(net) ? [] : this.#needs(net).filter((input) => !this.#terms.has(input));
      stack.push(...missing);
      if (missing.length > 0) continue;
      if (!this.#terms.has(net)) this.#terms.set(net, this.#evaluate(net));
      stack.pop();
    }
    return this.#known(root);
  }

  #known(net: Operand): Term {
    return present(this.#terms.get(net));
  }

  /** The inputs that a net depends on, as far as is known yet: what selects comes before what is selected. */
  #needs(net: Operand): readonly Operand[] {
    const cell = this.wiring.drivers.get(net);
    const mayBeSet = (select: Operand): boolean => (this.#terms.get(select) ?? 0n) !== 0n;
    if (cell?.kind === "multiplexer") {
      return this.wiring.armsOf(cell, this.states).map(({ select, data }) => (mayBeSet(select) ? data : select));
    }
    if (cell?.kind === "lookup") return [cell.address];
    if (cell?.kind !== "logic") return [];
    const first = present(cell.operands[0]);
    return cell.opcode === "and" && !mayBeSet(first) ? [first] : cell.operands;
  }

  #evaluate(net: Operand): Term {
    if (isConstant(net)) return net.bits;
    const cell = this.wiring.drivers.get(net);
    if (cell?.kind === "controller") return this.states.includes(net) ? 1n : 0n;
    if (cell?.kind === "logic") return this.#logic(cell);
    if (cell?.kind === "multiplexer") return this.#multiplexer(cell);
    if (cell?.kind === "lookup") {
      const words = this.capture(this.wiring.wordsOf(cell.contents));
      return this.#declare(`${words}[Number(${spell(this.#known(cell.address))})] ?? 0n`);
    }
    return this.#declare(`slots[${this.wiring.slotOf(net)}]`);
  }

  #logic({ opcode, operands, output }: Logic): Term {
    if (opcode === "and" && this.#known(present(operands[0])) === 0n) return 0n;
    const terms = operands.map((operand) => this.#known(operand));
    if (opcode === "zext") return present(terms[0]);
    if (opcode === "and" && output.width === 1 && terms[0] === 1n) return present(terms[1]);
    const evaluate = evaluatorFor(opcode, output.width, operands);
    if (terms.every((term) => typeof term === "bigint")) return evaluate(...terms);
    return this.#declare(`${this.capture(evaluate)}(${terms.map(spell).join(", ")})`);
  }

  /** Selected arms are ORed, as in the hardware, so that a fault which selects two shows here too. */
  #multiplexer(cell: Multiplexer): Term {
    const arms = this.wiring.armsOf(cell, this.states).filter(({ select }) => this.#known(select) !== 0n);
    const terms = arms.map((arm): Term => {
      const [select, data] = [this.#known(arm.select), this.#known(arm.data)];
      return select === 1n ? data : this.#declare(`${select} === 1n ? ${spell(data)} : 0n`);
    });
    return terms.length > 1 ? this.#declare(terms.map(spell).join(" | ")) : (terms[0] ?? 0n);
  }

  #declare(expression: string): string {
    const name = `t${this.lines.length}`;
    this.lines.push(`const ${name} = ${expression};`);
    return name;
  }
}

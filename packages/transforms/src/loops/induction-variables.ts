import { inductionsOf, tripCounts, type TripCount } from "@wavestep/analyses";
import {
  AffineForms,
  Builder,
  constant,
  copyTerminator,
  edgesOf,
  exactLog2,
  hasSideEffect,
  isConstant,
  newValue,
  operandsOf,
  orderBlocks,
  present,
  removeParameters,
  replaceUses,
  valuesOf,
  type Block,
  type Edge,
  type Loop,
  type Operand,
  type Operation,
  type Process,
  type Value,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { Nest } from "./nest.js";

/**
 * Two counters that keep a constant distance become one, and the product of a counter and an invariant becomes a counter of its own.
 * After a counted loop its counters are constants, and a counted loop with nothing else to show is removed.
 */
export const inductionVariables = defineTransform({
  name: "induction-variables",
  summary: "Merges counters, replaces their products by additions, and computes their last values.",
  run(module, _, context) {
    const changed = module.processes.filter((process) => {
      const [nest, forms] = [new Nest(process), new AffineForms(process)];
      const counts = new Map(
        [...context.analyse(tripCounts, process)].map(([{ headers }, trips]) => [headers[0], trips]),
      );
      // A change to one loop outdates what is known of the others, so each run stops at the first kind that applies.
      const counters = nest.plainLoops.flatMap((loop) => {
        const [entrance, another] = nest.entrancesOf(loop);
        return entrance && !another ? new Counters(process, nest, loop, entrance, forms) : [];
      });
      const replacements = new Map<Operand, Operand>();
      const isChanged =
        counters.filter((it) => it.settle(counts.get(it.header))).length > 0 ||
        counters.filter((it) => it.merge(replacements) || it.reduceProducts(replacements)).length > 0;
      replaceUses(process, replacements);
      removeParameters(process, (parameter) => replacements.has(parameter));
      return orderBlocks(process) || isChanged;
    });
    return changed.length > 0;
  },
});

class Counters {
  readonly header: Block;
  readonly #strides: ReadonlyMap<Value, bigint>;
  readonly #own: ReadonlySet<Operand>;

  constructor(
    private readonly process: Process,
    private readonly nest: Nest,
    private readonly loop: Loop<Block>,
    private readonly entrance: { readonly from: Block; readonly edge: Edge },
    private readonly forms: AffineForms,
  ) {
    this.header = present(loop.headers[0]);
    this.#strides = inductionsOf(loop, forms);
    this.#own = new Set([...loop.nodes].flatMap(valuesOf));
  }

  /** Gives the code after the loop the constants that it ends with, or else removes a loop that shows nothing. */
  settle(trips: TripCount | undefined): boolean {
    const { nodes } = this.loop;
    if (!trips?.isExact) return false;
    const outside = this.process.blocks.filter((block) => !nodes.has(block));
    const exits = edgesOf(trips.block).filter(({ target }) => !nodes.has(target));
    const results = [...outside.flatMap(operandsOf), ...exits.flatMap((edge) => edge.arguments)].filter((it) =>
      this.#own.has(it),
    );
    const lasts = new Map(results.map((value) => [value, this.#valueIn(value, trips.count - 1n) ?? value]));
    const last = (operand: Operand): Operand => lasts.get(operand) ?? operand;
    if (results.some((value) => last(value) !== value)) {
      for (const edge of exits) edge.arguments = edge.arguments.map(last);
      for (const operation of outside.flatMap(({ operations }) => operations))
        operation.operands = operation.operands.map(last);
      for (const block of outside) block.terminator = copyTerminator(block.terminator, last);
      return true;
    }
    const [exit, another] = exits;
    const isIdle = [...nodes].every(
      (it) => this.nest.forest.loopOf(it) === this.loop && !it.operations.some(hasSideEffect),
    );
    if (!exit || another || results.length > 0 || !isIdle) return false;
    [this.header.operations, this.header.attributes] = [[], undefined];
    new Builder(this.process, this.header).jump(exit.target, exit.arguments);
    return true;
  }

  /** That also lets the dependence analysis compare the indices that come from the two. */
  merge(replacements: Map<Operand, Operand>): boolean {
    const [leaders, operations]: [Value[], Operation[]] = [[], this.header.operations.splice(0)];
    const builder = new Builder(this.process, this.header);
    for (const [counter, stride] of this.#strides) {
      const gapTo = (leader: Value): bigint | undefined => {
        const isAlike = leader.width === counter.width && this.#strides.get(leader) === stride;
        return isAlike ? this.forms.gapBetween(this.#startOf(leader), this.#startOf(counter)) : undefined;
      };
      const leader = leaders.find((it) => gapTo(it) !== undefined);
      if (leader) replacements.set(counter, builder.computeWith("add", leader, present(gapTo(leader)), counter.name));
      else leaders.push(counter);
    }
    this.header.operations = [...this.header.operations, ...operations];
    return leaders.length < this.#strides.size;
  }

  reduceProducts(replacements: Map<Operand, Operand>): boolean {
    const products = [...this.loop.nodes].flatMap((block) =>
      block.operations.flatMap((operation) => {
        const [a, b] = operation.opcode === "mul" && !operation.attributes ? operation.operands : [];
        const [counter, factor] = a && this.#own.has(a) ? [a, b] : [b, a];
        const stride = counter?.kind === "value" ? this.#strides.get(counter) : undefined;
        const isShift = factor && isConstant(factor) && exactLog2(factor.bits) !== undefined;
        const suits = counter?.kind === "value" && stride !== undefined && factor && !this.#own.has(factor) && !isShift;
        return suits ? { block, operation, counter, stride, factor } : [];
      }),
    );
    for (const { block, operation, counter, stride, factor } of products) {
      const { location, result } = operation;
      const [before, inside] = [
        new Builder(this.process, this.entrance.from, location),
        new Builder(this.process, this.header, location),
      ];
      const times = (number: Operand): Operand =>
        isConstant(number) && number.bits <= 1n
          ? number.bits === 0n
            ? number
            : factor
          : before.compute("mul", [number, factor]);
      const product = newValue(present(result).name, counter.width);
      const next = inside.compute("add", [product, times(constant(stride, counter.width))], product.name);
      this.entrance.edge.arguments = [...this.entrance.edge.arguments, times(this.#startOf(counter))];
      for (const edge of [...this.loop.nodes].flatMap(edgesOf))
        if (edge.target === this.header) edge.arguments = [...edge.arguments, next];
      this.header.parameters = [...this.header.parameters, product];
      block.operations = block.operations.filter((it) => it !== operation);
      replacements.set(present(result), product);
    }
    return products.length > 0;
  }

  #startOf(counter: Value): Operand {
    return present(this.entrance.edge.arguments[this.header.parameters.indexOf(counter)]);
  }

  /** An operand in one iteration, if it is a sum of counters that start at constants. */
  #valueIn(operand: Operand, iteration: bigint): Operand | undefined {
    const { width, offset, terms } = this.forms.of(operand);
    let bits = offset;
    for (const [counter, coefficient] of terms) {
      const stride = this.#strides.get(counter);
      const start = stride === undefined ? undefined : this.#startOf(counter);
      if (stride === undefined || start?.kind !== "constant") return undefined;
      bits += coefficient * (start.bits + stride * iteration);
    }
    return width === operand.width ? constant(bits, width) : undefined;
  }
}

// Counts the ways to place N queens with one decision diagram, as a benchmark of the engine on millions of nodes.
import { BddManager, FALSE, not, TRUE, type Bdd } from "@wavestep/bdd";

const size = Number(process.argv[2] ?? 12);
const manager = new BddManager({ nodeBudget: 60_000_000 });
const lines = Array.from({ length: size }, (_, index) => index);
const squares = lines.flatMap((row) => lines.map((column) => ({ row, column, variable: row * size + column })));

/** A queen stands on the square, and on none that it attacks. */
function queenOn({ row, column, variable }: (typeof squares)[number]): Bdd {
  const attacked = squares.filter(
    (it) => it.row === row || it.column === column || Math.abs(it.row - row) === Math.abs(it.column - column),
  );
  const literal = (other: number): Bdd => (other === variable ? manager.variable(other) : not(manager.variable(other)));
  return attacked.reduceRight((f, it) => manager.and(literal(it.variable), f), TRUE);
}

const started = performance.now();
let [board, peak] = [TRUE, 0];
for (const row of lines) {
  board = manager.and(
    board,
    squares.filter((it) => it.row === row).reduce((f, it) => manager.or(f, queenOn(it)), FALSE),
  );
  peak = Math.max(peak, manager.nodeCount);
  manager.collect([board]);
}
const count = manager.count(
  board,
  squares.map(({ variable }) => variable),
);
const [seconds, megabytes] = [(performance.now() - started) / 1000, process.resourceUsage().maxRSS / 1024];
console.log(`${count} solutions, at most ${peak} nodes, ${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB`);

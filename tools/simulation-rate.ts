// Prints the cycles a second at which the built-in simulator runs one call of a file, under a pipeline. It is a process
// of its own so that the time includes compiling the states, and V8 has not yet seen the simulator run.
import { configure, loadSource, simulate, synthesise } from "wavestep";

const [file = "", pipeline] = process.argv.slice(2);
const source = await loadSource([file]);
const { hdl } = await synthesise(source.design(), await configure({ pipeline }));
const started = performance.now();
const [outcome] = simulate(hdl, [{}]);
console.log((1000 * (outcome?.cycles ?? 0)) / (performance.now() - started));

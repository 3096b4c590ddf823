import { readFileSync, writeFileSync } from "node:fs";
import { requireTool } from "@wavestep/testing";
import { expect, it } from "vitest";
import { operationsOf, parseIr, readGraph } from "wavestep";
import { run } from "../../test/commands.js";
import { inFolder, inProject } from "../../test/projects.js";

const plugin = (define, fields) => ({
  "faulty/index.ts": `import * as w from "wavestep";
    export default w.${define}({ name: "faulty", summary: "", ${fields} });`,
});
const scheduler = (body) => plugin("defineGraphScheduler", `schedule(problem) { ${body} }`);
const transform = (body, more = "") => plugin("defineTransform", `${more} run(module) { ${body} }`);

async function conform(words = "") {
  const { status, out } = await run(..."conform ./faulty --json".split(" "), ...words.split(" ").filter(Boolean));
  return { status, ...JSON.parse(out).passes[0] };
}

/** The nodes of a graph, or the operations of a program. */
function sizeOf(file) {
  if (file.endsWith(".json")) return readGraph(file).nodes.length;
  return operationsOf(parseIr(readFileSync(file, "utf8"), file)).length;
}

/** The suite must find the fault, shrink it to `most`, and give a command that shows it again. */
async function expectFault({ check, most, command, message, words = "--count 42" }) {
  const { status, conforms, failure } = await conform(words);
  expect({ status, conforms, failure }).toMatchObject({ status: 1, conforms: false, failure: { check } });
  expect(sizeOf(failure.files[0])).toBeLessThanOrEqual(most);
  expect(failure.command).toMatch(new RegExp(`^wavestep ${command} `));
  const again = await run(...failure.command.split(" ").slice(1));
  expect([again.status, again.out + again.error]).toEqual([1, expect.stringMatching(message)]);
  return failure;
}

const swapsSubtractions = `const found = w.operationsOf(module).filter(({ opcode }) => opcode === "sub");
  for (const { operands } of found) operands.reverse();`;

it.each([
  {
    fault: "a scheduler that ignores the limits",
    files: scheduler("return { start: new Map(problem.tasks.map((task) => [task, problem.depth(task)])) };"),
    check: "legality",
    most: 2,
    command: "schedule",
    message: /each need \w+, and the limit is 1/,
  },
  {
    fault: "a scheduler that takes every unit to be pipelined",
    files: scheduler(`const start = new Map(); let next = 0;
      for (const task of problem.tasks) {
        next = Math.max(next, ...problem.incoming(task).map(({ from, lag }) => start.get(from) + lag));
        start.set(task, next++);
      }
      return { start };`),
    check: "legality",
    most: 2,
    command: "schedule",
    message: /each need \w+, and the limit is 1/,
  },
  {
    fault: "a scheduler that says falsely that it honours maximum distances",
    files: plugin(
      "defineGraphScheduler",
      "honoursMaxima: true, schedule: (problem) => w.listSchedule(problem, (task) => -problem.height(task))",
    ),
    check: "legality",
    most: 5,
    command: "schedule",
    message: /must be at most/,
    words: "--count 171",
  },
  {
    fault: "a scheduler that is wrong only on designs",
    files: scheduler(`const { start } = w.listSchedule(problem);
      return { start: new Map([...start].map(([task, step]) => [task, task.operation?.opcode === "store" ? 0 : step])) };`),
    check: "legality",
    most: 3,
    command: "sim",
    message: /"faulty" .* made an illegal schedule/,
  },
  {
    fault: "a scheduler that slips",
    files: scheduler("problem.tasks.forEach((task) => task.resource.limit); return w.listSchedule(problem);"),
    check: "crash",
    most: 1,
    command: "schedule",
    message: /"faulty" .* failed: .*'limit'/,
  },
  {
    fault: "a scheduler that tosses coins",
    files: scheduler("return w.listSchedule(problem, Math.random);"),
    check: "determinism",
    most: 3,
    command: "conform",
    message: /one run gives .*, and another/,
  },
  {
    fault: "a scheduler that calls itself optimal",
    files: scheduler(`const found = w.listSchedule(problem, (task) => -problem.height(task));
      return { ...found, proved: { latency: w.latencyOf(found) } };`),
    check: "bounds",
    most: 4,
    command: "conform",
    message: /says that the latency is at least/,
  },
  {
    fault: "a scheduler that loops for ever",
    files: scheduler("while (problem.tasks.length > 2); return w.listSchedule(problem);"),
    check: "time limit",
    most: 3,
    command: "conform",
    message: /still running/,
    words: "--time-limit 5",
  },
  {
    fault: "a scheduler that exits",
    files: scheduler("process.exit(0);"),
    check: "exit",
    most: 1,
    command: "conform",
    message: /exited with the status 0/,
  },
  {
    fault: "a loop scheduler that ignores recurrences",
    files: plugin(
      "defineLoopScheduler",
      `schedule(problem) {
        const { start } = w.listSchedule(problem);
        return { start, interval: Math.max(1, ...[...start].map(([task, step]) => step + task.interval)) };
      }`,
    ),
    check: "legality",
    most: 2,
    command: "schedule",
    message: /iterations? before, but it must be at least/,
  },
  {
    fault: "a transform that swaps a subtraction's operands",
    files: transform(`${swapsSubtractions} return found.length > 0;`),
    check: "equivalence",
    most: 2,
    command: "(sim|opt)",
    message: /"faulty" .* changed the design's behaviour/,
  },
  {
    fault: "a transform that is wrong only on C",
    files: transform(`const found = w.operationsOf(module).filter(({ opcode }) => opcode === "poke");
      for (const poke of found) poke.operands[1] = w.constant(0, poke.operands[1].width);
      return found.length > 0;`),
    check: "equivalence",
    most: 8,
    command: "opt",
    message: /"faulty" .* changed the design's behaviour/,
  },
  {
    fault: "a transform that drops what is still used",
    files: transform('return w.rewriteOperations(module.top, ({ opcode }) => (opcode === "add" ? "drop" : "keep"));'),
    check: "legality",
    most: 2,
    command: "(sim|opt)",
    message: /"faulty" .* made an illegal behaviour/,
  },
  {
    fault: "a transform that hides its changes",
    files: transform(`${swapsSubtractions} return false;`),
    check: "changes",
    most: 2,
    command: "conform",
    message: /said that it had not/,
  },
  {
    fault: "a transform that does not preserve what it says",
    files: transform(
      `const [entry] = module.top.blocks;
      const rest = { ...w.newBlock("rest", entry.location), terminator: entry.terminator };
      module.top.blocks.push(rest);
      new w.Builder(module.top, entry).jump(rest);
      return true;`,
      "preserves: [w.dominators],",
    ),
    check: "preserved analyses",
    most: 0,
    command: "conform",
    message: /has not preserved dominators/,
  },
  {
    fault: "a binder that gives all values one register",
    files: plugin(
      "defineBinder",
      `bind(pools, datapath) {
        for (const pool of pools.filter(({ holds }) => holds === "values")) {
          const [host, ...guests] = datapath.groupsOf(pool);
          for (const guest of guests) datapath.merge(host, guest);
        }
      }`,
    ),
    check: "legality",
    most: 3,
    command: "sim",
    message: /"faulty" .* made an illegal binding/,
  },
  {
    fault: "a view that changes the design",
    files: plugin(
      "defineView",
      `takes: "behaviour", show(module) { ${swapsSubtractions} return { text: "", data: {} }; }`,
    ),
    check: "changes",
    most: 2,
    command: "conform",
    message: /changed the design that it was to study/,
  },
])("$fault is caught, shrunk and reproduced", ({ files, ...expected }) => inFolder(files, () => expectFault(expected)));

it("a back end that prints + for - is caught in its text, and passes on that case once it is mended", ({ skip }) => {
  requireTool("iverilog", skip);
  return inProject({}, (shell, pathOf) => {
    shell("npx wavestep new backend faulty");
    const [file, original] = [pathOf("faulty/logic.ts"), readFileSync(pathOf("faulty/logic.ts"), "utf8")];
    writeFileSync(file, original.replace("`${a} - ${b}`", "`${a} + ${b}`"));
    const { failure } = JSON.parse(shell("npx wavestep conform ./faulty --count 42 --json").out).passes[0];
    expect(failure.check).toBe("text");
    expect(sizeOf(pathOf(failure.files[0]))).toBeLessThanOrEqual(3);
    expect(shell(failure.command)).toMatchObject({ status: 1, error: expect.stringContaining("does not match") });

    const unaided = shell(`PATH= '${process.execPath}' node_modules/.bin/wavestep conform ./faulty --count 2`);
    expect(unaided.out).toMatch(/not checked +the text was never run, since that needs iverilog or verilator on/);
    writeFileSync(file, original);
    expect(shell(failure.command).status).toBe(0);
  });
});

it("a refusal is neither a pass nor a failure", () => {
  const files = scheduler(`if (problem.deadline) throw new w.WavestepError("no deadlines");
    return w.listSchedule(problem);`);
  return inFolder(files, async () => {
    // Of every three graphs, the last has a deadline.
    expect(await conform("--seed 6 --count 3")).toMatchObject({
      status: 0,
      tallies: [{ passed: 2, refused: 1, refusal: "no deadlines" }, { passed: 3 }],
    });
  });
});

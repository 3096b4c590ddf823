import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, relative } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { commit, install, installKinds, repository, run } from "./installs.js";
import { follow } from "./tutorial.js";

const designs = "node_modules/wavestep/test-designs";
const gcd = `${designs}/gcd.c`;
const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

const committed = (await run(repository, "git", "ls-tree", "-r", "--name-only", commit)).trim().split("\n");
const manifest = JSON.parse(await run(repository, "git", "show", `${commit}:package.json`));
const namesIn = (folder) => committed.filter((file) => file.startsWith(folder)).map((file) => basename(file, ".json"));

/** Every committed file that is not for developers only, where it is installed, and what is compiled from it. */
function expectedFiles() {
  const forDevelopers = /^packages\/[^/]+\/(test\/|src\/file-tests\/|src\/.*\.test\.ts$|(templates\/)?tsconfig[^/]*$)/;
  const compiled = (file) => {
    const [, folder, module] = file.match(/^(packages\/[^/]+)\/src\/(.*)(?<!\.d)\.ts$/) ?? [];
    return module ? [".js", ".js.map", ".d.ts"].map((ending) => `${folder}/dist/${module}${ending}`) : [];
  };
  return committed
    .filter((file) => /^(packages\/|docs\/|test-designs\/|package\.json|README|LICENSE)/.test(file))
    .filter((file) => !forDevelopers.test(file))
    .flatMap((file) => [file, ...compiled(file)])
    .map((file) => file.replace(/^packages\/(?!wavestep\/)/, "node_modules/@wavestep/"));
}

const program = `
import { configure, defineGraphScheduler, loadSource, ReservationTable, synthesise, verify, z } from "wavestep";
import { checkRandomProgram } from "wavestep/testing";

const inOrder = defineGraphScheduler({
  name: "in-order",
  summary: "Starts each operation at the first step that has room for it.",
  options: z.object({ slack: z.int().default(0) }),
  schedule(problem, { slack }) {
    const table = new ReservationTable(problem);
    for (const task of problem.tasks) table.placeFirst(task, table.earliest(task) + slack);
    // @ts-expect-error An option's type comes from its schema.
    void slack.length;
    return table.solution();
  },
});

const configuration = await configure({ plugins: [inOrder], scheduler: "in-order" });
await checkRandomProgram(1, configuration);

const source = await loadSource(["../${gcd}"]);
const { hdl } = await synthesise(source.design(), configuration);
const { outcomes, mismatch } = await verify(source, hdl, [{ a: 12n, b: 18n }]);
console.log(mismatch ?? String(outcomes[0]?.result));
`;

// Each kind is installed once, and its tests share the folder.
describe.each(installKinds)("an install from %s", (kind) => {
  let scratch, folder;
  beforeAll(async () => {
    scratch = mkdtempSync(join(tmpdir(), "wavestep-install-"));
    folder = await install(kind, scratch);
  }, 900_000);
  afterAll(() => rmSync(scratch, { recursive: true, force: true }), 900_000);

  const wavestep = (...words) => run(folder, "npx", "--no", "--", "wavestep", ...words);
  const json = async (...words) => JSON.parse(await wavestep(...words, "--json"));
  const simulatesGcd = async (...options) =>
    expect(await json("sim", gcd, "--args", "12,18", ...options)).toMatchObject({ result: 6, matches: true });

  it("is one package, whose command has its version", async () => {
    expect(Object.keys(readJson(folder, "package.json").dependencies)).toEqual(["wavestep"]);
    expect(await wavestep("--version")).toBe(`${manifest.version}\n`);
  });

  it("has our packages bundled, and no others", async () => {
    const bundled = Object.entries(readJson(folder, "package-lock.json").packages)
      .filter(([path, { inBundle }]) => inBundle || path.includes("@wavestep/"))
      .map(([path, { inBundle, version }]) => [path, inBundle, version]);
    const inside = "node_modules/wavestep/node_modules";
    expect(bundled).toEqual(manifest.bundleDependencies.map((name) => [`${inside}/${name}`, true, manifest.version]));
    // This fails if a dependency is missing or has the wrong version.
    await run(folder, "npm", "ls", "--all");
  });

  it("has every file for users, and no test, build record or stale output", () => {
    const installed = join(folder, "node_modules/wavestep");
    const files = readdirSync(installed, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => relative(installed, join(entry.parentPath, entry.name)));
    expect(files).toContain("packages/wavestep/pipeline.schema.json");
    expect(files.sort()).toEqual(expectedFiles().sort());
  });

  it.each(namesIn("packages/wavestep/pipelines/"))("runs the pipeline %s", (name) => simulatesGcd("--pipeline", name));

  it.each(namesIn("packages/ir/targets/"))("has the target %s", (name) => simulatesGcd("--target", name));

  it.each(["concurrent/two-threads.c", "vhdl/queue.vhd", "irsyd/gcd.irsyd"])("simulates %s", async (design) => {
    expect(await json("sim", `${designs}/${design}`)).toMatchObject({ matches: true });
  });

  it("loads the solver and draws", async () => {
    const options = ["--scheduler", "ilp", "--units", "mul=2,alu=1", "--draw", "hal.svg"];
    // The graph has five operations for the one ALU.
    expect(await json("schedule", `${designs}/graphs/hal.dot`, ...options)).toMatchObject({
      latency: 5,
      optimal: true,
    });
    expect(readFileSync(join(folder, "hal.svg"), "utf8")).toContain("<svg");
  });

  it("compares in worker processes, and writes a page with its style and script", async () => {
    const { rows } = await json("compare", gcd, "--schedulers", "list,asap", "-o", "table.html");
    expect(rows.map(({ status }) => status)).toEqual(["verified", "verified"]);
    expect(readFileSync(join(folder, "table.html"), "utf8")).toMatch(
      /<style>.+<\/style>.*<script type="module">.+<\/script>/s,
    );
  });

  it("makes a plug-in that loads, and whose own test passes", async () => {
    await wavestep("new", "scheduler", "fresh");
    await simulatesGcd("--plugin", "./fresh", "--scheduler", "fresh");
    expect(await run(folder, "node", "--test", "--test-reporter=tap", "fresh/index.test.mjs")).toMatch(
      /^# pass [1-9]/m,
    );
  });

  it("takes the reader of the tutorial to a verified table that holds the new scheduler", async () => {
    const page = readFileSync(join(folder, "node_modules/wavestep/docs/tutorial.md"), "utf8");
    const [{ shown, printed }] = await follow(page, folder);
    expect(printed).toBe(shown);
    const own = readJson(folder, "results.json").rows.filter(({ variant }) => variant === "lottery");
    expect(own.map(({ status }) => status)).toEqual(["verified", "verified", "verified"]);
    expect(readFileSync(join(folder, "sweep.csv"), "utf8").match(/,lottery,.*,verified,/g)).toHaveLength(45);
    await run(folder, "node", "--test", "lottery/index.test.mjs");
  });

  it("has an API and a test kit that type-check strictly, and run", async () => {
    // In a folder of its own, so that the other tests have nothing but Wavestep.
    const typed = join(folder, "typed");
    mkdirSync(typed);
    writeFileSync(join(typed, "package.json"), JSON.stringify({ type: "module" }));
    writeFileSync(join(typed, "program.ts"), program);
    const tools = ["typescript", "@types/node"].map((name) => `${name}@${manifest.devDependencies[name]}`);
    await run(typed, "npm", "install", "--no-audit", "--no-fund", ...tools);
    await run(typed, "npx", "--no", "--", "tsc", "--strict", "--module", "nodenext", "--types", "node", "program.ts");
    expect(await run(typed, "node", "program.js")).toBe("6\n");
  });
});

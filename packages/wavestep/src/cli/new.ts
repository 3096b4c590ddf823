import { mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { demand, messageOf, readTextFile, table, WavestepError, wholeFile } from "@wavestep/ir";
import { Argument, type Command } from "commander";
import { commandLine, shellText } from "../command-line.js";
import { configure, type Settings } from "../configure.js";
import { stepData } from "../step-data.js";
import { jsonText, writeFiles, type Terminal } from "./terminal.js";

/** What a template calls its pass. */
const placeholder = "NAME";

interface Template {
  /** What puts its pass into the default pipeline. */
  readonly settings: Settings;
  /** The command that tries it on its example. */
  readonly trial: readonly [command: string, options: string];
}

const templates = {
  scheduler: { settings: { scheduler: placeholder }, trial: ["sim", "--scheduler NAME --units mul=1 --args 1,2,3,4"] },
  transform: { settings: { with: [placeholder] }, trial: ["sim", "--with NAME --args 3,6,5"] },
  analysis: { settings: {}, trial: ["analyze", "--analysis NAME"] },
  binder: { settings: { binder: placeholder }, trial: ["sim", "--binder NAME --units mul=1 --args 1,2,3,4"] },
  backend: { settings: { hdl: placeholder }, trial: ["synth", "--hdl NAME --args 12,18 -o out/NAME"] },
} satisfies Record<string, Template>;

type Kind = keyof typeof templates;

export function addNewCommand(wavestep: Command, terminal: Terminal): void {
  wavestep
    .command("new")
    .description("make a folder with a working plug-in, its test and a pipeline file")
    .addArgument(new Argument("<kind>", "what the plug-in holds").choices(Object.keys(templates)))
    .argument("<name>", "the name of the folder and of its pass")
    .option("--json", "print one JSON value")
    .action(async (kind: Kind, name: string, { json }: { json?: boolean }) => {
      const files = await createPlugin(kind, name);
      const next = nextSteps(kind, name);
      const advice = `Edit ${join(name, "index.ts")}. To run it, to try it on random cases, and to run its tests:\n${table(next.map((step) => [step]))}`;
      const text = `wrote\n${table(files.map((file) => [file]))}${advice}`;
      terminal.out(json ? jsonText({ version: 1, kind, name, files, next }) : text);
    });
}

/** Gives the files that it wrote. */
async function createPlugin(kind: Kind, name: string): Promise<string[]> {
  await checkName(name);
  const template = fileURLToPath(new URL(`../../templates/${kind}`, import.meta.url));
  const texts = new Map(readdirSync(template).map((file) => [file, readTextFile(join(template, file))]));
  texts.set("pipeline.json", await pipelineText({ ...templates[kind].settings, plugins: [template] }));
  const files = new Map([...texts].map(([file, text]) => [join(name, file), text.replaceAll(placeholder, name)]));

  createFolder(name);
  try {
    writeFiles(files);
  } catch (error) {
    rmSync(name, { recursive: true });
    throw error;
  }
  return [...files.keys()];
}

async function checkName(name: string): Promise<void> {
  const rule = "use letters, digits, hyphens and underscores, and start with a letter or a digit";
  demand(/^[a-z\d][\w-]*$/i.test(name), `${JSON.stringify(name)} cannot name both a folder and a pass: ${rule}`);
  const { registry } = await configure();
  const role = registry.passes.find((pass) => pass.name === name)?.role;
  const taken = role ?? (registry.views.some((view) => view.name === name) ? "analysis" : undefined);
  demand(taken === undefined, `"${name}" is a built-in ${taken}; choose another name, such as my-${name}`);
}

/** Fails if anything has that name, so that nothing is overwritten. */
function createFolder(folder: string): void {
  try {
    mkdirSync(folder);
  } catch (cause) {
    const exists = cause instanceof Error && "code" in cause && cause.code === "EEXIST";
    const reason = exists ? "this exists already; choose another name" : `this cannot be made: ${messageOf(cause)}`;
    throw new WavestepError(reason, wholeFile(folder), { cause });
  }
}

/** The default pipeline as these settings change it, so that the plug-in is all that differs. */
async function pipelineText(settings: Settings): Promise<string> {
  const { steps } = (await configure(settings)).pipeline;
  const description = `The default pipeline, with the plug-in ${placeholder}.`;
  return jsonText({ version: 1, description, plugins: ["./index.ts"], passes: steps.map(stepData) });
}

function nextSteps(kind: Kind, name: string): string[] {
  const [command, options] = templates[kind].trial;
  const [plugin, words] = [`./${name}`, options.replaceAll(placeholder, name).split(" ")];
  return [
    commandLine([command, `${name}/example.c`, "--plugin", plugin, ...words]),
    commandLine(["conform", plugin]),
    shellText(["node", "--test", `${name}/index.test.mjs`]),
  ];
}

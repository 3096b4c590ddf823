// Writes the report of the public API. With --check, it only fails if that is out of date.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { Extractor, ExtractorConfig } from "@microsoft/api-extractor";
import { withFiles } from "@wavestep/testing";
import { format, resolveConfig } from "prettier";
import { main } from "../packages/wavestep/dist/cli/main.js";

const packageFolder = fileURLToPath(new URL("../packages/wavestep", import.meta.url));
const reportFolder = join(packageFolder, "api");

/** All that an entry point exports, and every type that this mentions, from whichever of our packages. */
function extract(module: string, folder: string): string {
  const entry = join(packageFolder, "dist", `${module}.d.ts`);
  const compilerOptions = { strict: true, target: "es2023", module: "nodenext", types: ["node"] };
  const config = ExtractorConfig.prepare({
    configObject: {
      projectFolder: packageFolder,
      mainEntryPointFilePath: entry,
      bundledPackages: ["@wavestep/*"],
      newlineKind: "lf",
      compiler: { overrideTsconfig: { compilerOptions, files: [entry] } },
      apiReport: {
        enabled: true,
        reportFileName: module,
        reportFolder: folder,
        reportTempFolder: folder,
        includeForgottenExports: true,
      },
    },
    configObjectFullPath: undefined,
    packageJsonFullPath: join(packageFolder, "package.json"),
  });
  if (!Extractor.invoke(config, { localBuild: true }).succeeded) throw new Error(`API Extractor failed on ${entry}`);
  return readFileSync(join(folder, `${module}.api.md`), "utf8");
}

/** The signatures without API Extractor's remarks, so that a new comment changes nothing. */
async function declarations(module: string): Promise<string> {
  const report = await withFiles({}, (pathOf) => extract(module, pathOf(".")));
  const code = report.slice(report.indexOf("```ts")).replace(/^ *(\/\/.*|\/\*\*[^]*?\*\/)\n/gm, "");
  return `A declaration without \`export\` is mentioned by the others, but cannot be imported from here.\n\n${code}`;
}

/** The help of a command as its usage and sections, with each entry on one line. */
async function help(...command: string[]): Promise<string> {
  let text = "";
  const collect = (chunk: string): void => void (text += chunk);
  if ((await main([...command, "--help"], { out: collect, error: collect })) !== 0) throw new Error(text);
  return text.replace(/\n {3,}/g, " ");
}

/** Each argument and flag, with its choices and default but not its description. */
function interfaceOf(helpText: string): string {
  const [usage] = helpText.split("\n");
  const entries = [...helpText.matchAll(/^ {2}(\S.*?)(?: {2}.*?( \((?:choices|default): .*\))?)?$/gm)];
  return ["```", usage, ...entries.map(([, term, values = ""]) => `  ${term}${values}`), "```"].join("\n");
}

async function commands(): Promise<string> {
  const overview = await help();
  const names = overview.slice(overview.indexOf("Commands:")).match(/(?<=^ {2})(?!help\b)\S+/gm) ?? [];
  const texts = await Promise.all(names.map((name) => help(name)));
  return [overview, ...texts].map(interfaceOf).join("\n\n");
}

const { values: options } = parseArgs({ options: { check: { type: "boolean" } } });
const reports = [
  { file: "wavestep.md", title: "`wavestep`", body: await declarations("index") },
  { file: "testing.md", title: "`wavestep/testing`", body: await declarations("testing") },
  { file: "commands.md", title: "Commands", body: await commands() },
];

for (const { file, title, body } of reports) {
  const filepath = join(reportFolder, file);
  const draft = `# ${title}\n\n\`npm run api\` generates this report.\n\n${body}`;
  const text = await format(draft, { ...(await resolveConfig(filepath)), filepath });
  if (!options.check) {
    mkdirSync(reportFolder, { recursive: true });
    writeFileSync(filepath, text);
  } else if (!existsSync(filepath) || readFileSync(filepath, "utf8") !== text) {
    console.error(`error: ${relative(".", filepath)} is out of date; run "npm run api", and review the change`);
    process.exitCode = 1;
  }
}

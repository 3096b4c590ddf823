import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { JsonInput, present } from "@wavestep/ir";
import { pipelineJsonSchema, type Step } from "@wavestep/pass-manager";
import { configure, z } from "wavestep";
import { fieldsOf, fieldTable, type Schema } from "./fields.js";
import { code, json, paragraphs } from "./markdown.js";

const folder = "packages/wavestep/pipelines";

export async function pipelineReference(): Promise<string> {
  const path = fileURLToPath(new URL(`../../${folder}`, import.meta.url));
  const files = readdirSync(path).sort();
  const schema: Schema = { ...pipelineJsonSchema([]) };
  const repeat = present(schema.$defs?.step?.anyOf?.find(({ properties }) => properties?.repeat));
  return paragraphs(
    "# Pipeline reference",
    "`npm run docs` generates this page from the named pipelines and the schema of a pipeline file.\n" +
      "[Pipelines and targets](pipelines.md) explains them.",
    "## The named pipelines",
    "A step has the [default](passes.md) of each option that is not shown. A _repeat_ runs until a round changes nothing.",
    ...(await Promise.all(files.map((file) => section(join(path, file))))),
    "## Fields of a pipeline file",
    fieldTable(fieldsOf(schema), ({ name }) =>
      name === "target" ? "string or [object](target-reference.md#fields-of-a-target-file)" : undefined,
    ),
    "A step is a [pass](passes.md)'s name, an object with that name as `pass` beside its options, or a repeat:",
    fieldTable(fieldsOf(repeat)),
  );
}

async function section(file: string): Promise<string> {
  const name = basename(file, ".json");
  const introduction = z.object({ description: z.string(), target: z.unknown().optional() });
  const { description, target } = JsonInput.read(file).as(introduction, "a named pipeline");
  const { steps } = (await configure({ pipeline: name })).pipeline;
  return paragraphs(
    `### ${code(name)}`,
    `${description} Its file is [${code(basename(file))}](../${folder}/${basename(file)}).`,
    target === undefined ? "" : `Its target is ${json(target)}.`,
    steps.map((step, index) => `${index + 1}. ${describeStep(step)}`).join("\n"),
  );
}

function describeStep(step: Step): string {
  if ("repeat" in step) return `repeat (${step.repeat.map(describeStep).join(", ")})`;
  const options = Object.entries(Object(step.options.value)).map(([key, value]) =>
    code(`${key}=${typeof value === "string" ? value : JSON.stringify(value)}`),
  );
  const link = `[${code(step.pass.name)}](passes.md#${step.pass.name})`;
  return options.length > 0 ? `${link} with ${options.join(" and ")}` : link;
}

import { fileURLToPath } from "node:url";
import { pipelineJsonSchema } from "@wavestep/pass-manager";
import { format, resolveConfig } from "prettier";
import { configure } from "wavestep";
import { passReference } from "./references/passes.js";
import { pipelineReference } from "./references/pipelines.js";
import { targetReference } from "./references/targets.js";

/** The text of each generated file, by its path. */
export async function generatedFiles(): Promise<Map<string, string>> {
  const { registry } = await configure();
  const drafts = {
    "../docs/passes.md": passReference(registry),
    "../docs/pipeline-reference.md": await pipelineReference(),
    "../docs/target-reference.md": targetReference(),
    "../packages/wavestep/pipeline.schema.json": JSON.stringify(pipelineJsonSchema(registry.passes)),
  };
  const files = new Map<string, string>();
  for (const [path, draft] of Object.entries(drafts)) {
    const filepath = fileURLToPath(new URL(path, import.meta.url));
    files.set(filepath, await format(draft, { ...(await resolveConfig(filepath)), filepath }));
  }
  return files;
}

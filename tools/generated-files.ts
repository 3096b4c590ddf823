import { fileURLToPath } from "node:url";
import { describePass, pipelineJsonSchema, type PassDescription } from "@wavestep/pass-manager";
import { format, resolveConfig } from "prettier";
import { configure } from "wavestep";

function section({ name, role, summary, prerequisites, options }: PassDescription): string {
  const needs = prerequisites.map((other) => `\`${other}\``).join(" and ");
  const rows = options.map(
    (it) =>
      `| \`${it.name}\` | ${it.values} | ${it.default === undefined ? "none" : `\`${JSON.stringify(it.default)}\``} | ${it.summary} |`,
  );
  return [
    `## \`${name}\``,
    `${role === "analysis" ? "An" : "A"} ${role}. ${summary}${needs && ` It needs ${needs} first.`}`,
    rows.length > 0 ? ["| Option | Values | Default | Meaning |", "| - | - | - | - |", ...rows].join("\n") : "",
  ].join("\n\n");
}

/** The text of each generated file, by its path. */
export async function generatedFiles(): Promise<Map<string, string>> {
  const { passes, views } = (await configure()).registry;
  const introduction =
    "# Passes\n\n`npm run docs` generates this page from the passes' declarations, as `wavestep passes` does its list.";
  const drafts = {
    "../docs/passes.md": [introduction, ...[...passes, ...views].map(describePass).map(section)].join("\n\n"),
    "../packages/wavestep/pipeline.schema.json": JSON.stringify(pipelineJsonSchema(passes)),
  };
  const files = new Map<string, string>();
  for (const [path, draft] of Object.entries(drafts)) {
    const filepath = fileURLToPath(new URL(path, import.meta.url));
    files.set(filepath, await format(draft, { ...(await resolveConfig(filepath)), filepath }));
  }
  return files;
}

import { groupBy, table } from "@wavestep/ir";
import { describePass, pipelineJsonSchema, type PassDescription } from "@wavestep/pass-manager";
import { configure } from "../configure.js";
import type { CommonOptions } from "./options.js";
import { jsonText, type Terminal } from "./terminal.js";

export interface PassesOptions extends Pick<CommonOptions, "plugin" | "pipeline" | "json"> {
  readonly schema?: boolean;
}

export async function passes(name: string | undefined, options: PassesOptions, terminal: Terminal): Promise<void> {
  const { registry } = await configure({ plugins: options.plugin, pipeline: options.pipeline });
  if (options.schema) return terminal.out(jsonText(pipelineJsonSchema(registry.passes)));
  if (name !== undefined) {
    const description = describePass(registry.views.find((view) => view.name === name) ?? registry.get(name));
    return terminal.out(options.json ? jsonText(description) : details(description));
  }
  const descriptions = [...registry.passes, ...registry.views].map(describePass);
  const groups = [...groupBy(descriptions, ({ role }) => role)];
  const listing = groups.map(
    ([role, members]) =>
      `${role === "analysis" ? "analyses" : `${role}s`}\n${table(members.map((pass) => [pass.name, pass.summary]))}`,
  );
  return terminal.out(options.json ? jsonText(descriptions) : listing.join("\n"));
}

function details({ name, role, summary, takes, leaves, prerequisites, preserves, options }: PassDescription): string {
  const facts = [
    ["takes", takes],
    ["leaves", leaves],
    ["runs after", prerequisites.join(", ")],
    ["preserves", preserves.join(", ")],
  ];
  const rows = options.map((option) => {
    const fallback = option.default === undefined ? "" : ` The default is ${JSON.stringify(option.default)}.`;
    return [option.name, option.values, option.summary + fallback];
  });
  return `${name} (${role}): ${summary}\n${table(facts.filter(([, text]) => text !== ""))}${rows.length > 0 ? `options\n${table(rows)}` : ""}`;
}

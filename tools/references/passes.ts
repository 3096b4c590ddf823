import { describePass, type PassDescription, type Registry } from "@wavestep/pass-manager";
import { code, json, paragraphs, table } from "./markdown.js";

export function passReference({ passes, views }: Registry): string {
  return paragraphs(
    "# Passes",
    "`npm run docs` generates this page from the passes' declarations, as `wavestep passes` does its list.",
    ...[...passes, ...views].map(describePass).map(section),
  );
}

function section({ name, role, summary, prerequisites, options }: PassDescription): string {
  const needs = prerequisites.map(code).join(" and ");
  return paragraphs(
    `## ${code(name)}`,
    `${role === "analysis" ? "An" : "A"} ${role}. ${summary}${needs && ` It needs ${needs} first.`}`,
    table(
      ["Option", "Values", "Default", "Meaning"],
      options.map((it) => [code(it.name), it.values, it.default === undefined ? "none" : json(it.default), it.summary]),
    ),
  );
}

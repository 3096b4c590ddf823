import { z } from "zod";
import type { Pass } from "./pass.js";
import type { View } from "./view.js";

export interface OptionDescription {
  readonly name: string;
  /** A type, or the choices. */
  readonly values: string;
  readonly default: unknown;
  readonly summary: string;
}

export interface PassDescription extends Pick<Pass, "name" | "summary" | "takes" | "leaves" | "prerequisites"> {
  readonly role: string;
  readonly preserves: readonly string[];
  readonly options: readonly OptionDescription[];
}

/** What a pass or a view declares, as plain data, for the help and the manual. A view's role is "analysis". */
export function describePass(member: Pass | View): PassDescription {
  const { name, summary, takes } = member;
  const { properties = {} } = z.toJSONSchema(member.options, { io: "input", unrepresentable: "any" });
  const options = Object.entries(properties).map(([key, property]): OptionDescription => {
    const schema = typeof property === "object" ? property : {};
    return {
      name: key,
      values: schema.enum?.join(", ") ?? String(schema.type ?? "any"),
      default: schema.default,
      summary: schema.description ?? "",
    };
  });
  const { leaves = takes, prerequisites = [], preserves = [] } = member.kind === "pass" ? member : {};
  const role = member.kind === "pass" ? member.role : "analysis";
  return { name, role, summary, takes, leaves, prerequisites, preserves: preserves.map((it) => it.name), options };
}

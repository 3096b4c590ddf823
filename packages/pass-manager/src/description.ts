import { z } from "zod";
import { roleOf, type Pass } from "./pass.js";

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

/** What a pass declares, as plain data, for the help and the manual. */
export function describePass(pass: Pass): PassDescription {
  const { name, summary, takes, leaves, prerequisites, preserves } = pass;
  const { properties = {} } = z.toJSONSchema(pass.options, { io: "input", unrepresentable: "any" });
  const options = Object.entries(properties).map(([key, property]): OptionDescription => {
    const schema = typeof property === "object" ? property : {};
    return {
      name: key,
      values: schema.enum?.join(", ") ?? String(schema.type ?? "any"),
      default: schema.default,
      summary: schema.description ?? "",
    };
  });
  return {
    name,
    role: roleOf(pass),
    summary,
    takes,
    leaves,
    prerequisites,
    preserves: preserves.map((it) => it.name),
    options,
  };
}

import { findNodeAtLocation, parseTree, printParseErrorCode, visit, type Node, type ParseError } from "jsonc-parser";
import { z } from "zod";
import { suggest, WavestepError, type Location } from "../diagnostics.js";
import { limits } from "../limits.js";
import { locator, readTextFile } from "./text-file.js";

/** A JSON value that remembers where it was written, so that what is wrong with it can be reported there. */
export class JsonInput {
  constructor(
    readonly value: unknown,
    private readonly locate: (path: readonly (string | number)[]) => Location | undefined = () => undefined,
  ) {}

  static read(file: string): JsonInput {
    return JsonInput.parse(readTextFile(file), file);
  }

  /** Comments and trailing commas are allowed, and integers past 2^53 are kept exact, as `bigint`. */
  static parse(text: string, file: string): JsonInput {
    const locate = locator(file, text);
    refuseDeepNesting(text, locate);
    const errors: ParseError[] = [];
    const root = parseTree(text, errors, { allowTrailingComma: true });
    const [error] = errors;
    if (error || !root) {
      const cause = error ? printParseErrorCode(error.error).replace(/(?<=.)[A-Z]/g, " $&") : "no value";
      throw new WavestepError(`this is not valid JSON: ${cause.toLowerCase()}`, locate(error?.offset ?? 0));
    }
    const nearest = (path: readonly (string | number)[]): Node =>
      findNodeAtLocation(root, [...path]) ?? nearest(path.slice(0, -1));
    return new JsonInput(valueOf(root, text, locate), (path) => locate(nearest(path).offset));
  }

  get location(): Location | undefined {
    return this.locate([]);
  }

  /** The part at `key`, whose value is undefined if there is none. */
  at(key: string | number): JsonInput {
    const part: unknown = this.value instanceof Object ? Reflect.get(this.value, key) : undefined;
    return new JsonInput(part, (path) => this.locate([key, ...path]));
  }

  /** Another value, to be reported as if it stood here. */
  with(value: unknown): JsonInput {
    return new JsonInput(value, this.locate);
  }

  items(): JsonInput[] {
    return Array.isArray(this.value) ? this.value.map((_, index) => this.at(index)) : [];
  }

  /** Validates the value. `subject` names it in the error, as in "the pipeline". */
  as<Schema extends z.ZodType>(schema: Schema, subject: string): z.output<Schema> {
    const parsed = schema.safeParse(this.value, { reportInput: true });
    if (parsed.success) return parsed.data;
    const [issue] = parsed.error.issues;
    const path = (issue?.path ?? []).filter((key) => typeof key !== "symbol");
    if (issue?.code === "unrecognized_keys") {
      const [key = ""] = issue.keys;
      const advice = suggest(key, keysOf(z.toJSONSchema(schema, { io: "input", unrepresentable: "any" }), path.length));
      throw new WavestepError(`${subject} has no option "${key}"; ${advice}`, this.locate([...path, key]));
    }
    const place = path.length > 0 ? `"${path.join(".")}" in ${subject}` : subject;
    throw new WavestepError(`${place} ${complaint(issue)}`, this.locate(path));
  }
}

/** The `version` field of a stored format. */
export function formatVersion<const Version extends number>(current: Version): z.ZodLiteral<Version> {
  return z.literal(current).describe("The version of this file format.");
}

function complaint(issue: z.core.$ZodIssue | undefined): string {
  if (issue?.input === undefined) return "is missing";
  if (issue.code === "invalid_value" && issue.path.at(-1) === "version") {
    const advice = typeof issue.input === "number" && issue.input > 1 ? "; a later version needs a later Wavestep" : "";
    return `must be the number ${issue.values.join(" or ")}${advice}`;
  }
  if (issue.code === "invalid_value" && typeof issue.input === "string") {
    return `cannot be "${issue.input}"; ${suggest(issue.input, issue.values.map(String))}`;
  }
  return `is wrong: ${issue.message.replace(/^Invalid input: /, "").replace(/^./, (first) => first.toLowerCase())}`;
}

/** The property names that a JSON Schema allows `depth` levels down. */
function keysOf(schema: z.core.JSONSchema._JSONSchema | z.core.JSONSchema._JSONSchema[], depth: number): string[] {
  if (typeof schema === "boolean") return [];
  if (Array.isArray(schema)) return schema.flatMap((part) => keysOf(part, depth));
  const { properties = {}, additionalProperties = false, items = false, anyOf = [] } = schema;
  const own = depth === 0 ? Object.keys(properties) : [];
  const parts = depth === 0 ? [] : [...Object.values(properties), additionalProperties, items];
  return [...own, ...parts.flatMap((part) => keysOf(part, depth - 1)), ...keysOf(anyOf, depth)];
}

function refuseDeepNesting(text: string, locate: (offset: number) => Location): void {
  let depth = 0;
  const open = (offset: number): void => {
    if (++depth <= limits.nesting) return;
    throw new WavestepError(`the nesting is deeper than the limit of ${limits.nesting}`, locate(offset));
  };
  const close = (): void => void depth--;
  visit(text, { onArrayBegin: open, onObjectBegin: open, onArrayEnd: close, onObjectEnd: close });
}

function valueOf(node: Node, text: string, locate: (offset: number) => Location): unknown {
  const children = node.children ?? [];
  if (node.type === "array") return children.map((child) => valueOf(child, text, locate));
  if (node.type === "object") {
    const entries = new Map<string, unknown>();
    for (const { children: [name, value] = [], offset } of children) {
      const key = String(name?.value);
      if (entries.has(key)) throw new WavestepError(`"${key}" is given twice`, locate(offset));
      entries.set(key, value && valueOf(value, text, locate));
    }
    return Object.fromEntries(entries);
  }
  const spelling = text.slice(node.offset, node.offset + node.length);
  return /^-?\d+$/.test(spelling) && !Number.isSafeInteger(node.value) ? BigInt(spelling) : node.value;
}

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { z } from "zod";

export const jobSchema = z.object({
  work: z.unknown().describe("What the worker is sent."),
  versions: z.record(z.string(), z.string()).describe("Of the programs that do the work."),
  inputs: z.record(z.string(), z.string()).describe("The digest of each file on which the result depends."),
  mentioned: z
    .record(z.string(), z.string())
    .describe("The same for those on which it may depend, or which it may write."),
});

export const limitsSchema = z.object({ seconds: z.number().positive(), megabytes: z.number().positive() });

/** All that decides a result, so that two equal jobs need one run. */
export type Job = z.output<typeof jobSchema>;
export type Limits = z.output<typeof limitsSchema>;

export function digestOf(data: string | Uint8Array): string {
  return createHash("sha256").update(data).digest("hex");
}

export function digestOfFile(file: string): string {
  try {
    return digestOf(readFileSync(file));
  } catch {
    return "unreadable";
  }
}

/** The first input that is no longer as it was when the job was made. */
export function changedInput({ inputs }: Job): string | undefined {
  return Object.keys(inputs).find((file) => digestOfFile(file) !== inputs[file]);
}

import type { SimulationOptions } from "../compare/request.js";
import type { OptionValue } from "../option-values.js";
import type { CommonOptions } from "./options.js";

export const formats = [
  { name: "text", ending: ".txt" },
  { name: "csv", ending: ".csv" },
  { name: "markdown", ending: ".md" },
  { name: "latex", ending: ".tex" },
  { name: "json", ending: ".json" },
  { name: "html", ending: ".html" },
] as const;

export type Format = (typeof formats)[number]["name"];

export interface CompareCommandOptions extends CommonOptions {
  readonly schedulers?: string[];
  readonly pipelines?: string[];
  readonly binders?: string[];
  readonly sweep?: Record<string, OptionValue[]>;
  readonly baseline?: string;
  readonly simulator: SimulationOptions["simulator"];
  readonly output?: string[];
  readonly format: Format;
  readonly load?: string;
  readonly jobs?: number;
  readonly timeout?: number;
  readonly memory?: number;
  readonly cache?: string;
  readonly fresh?: boolean;
  readonly retry?: boolean;
  readonly slurm?: boolean;
  readonly sbatch?: string[];
}

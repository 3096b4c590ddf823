import type { Location } from "@wavestep/ir";
import type { PortableSettings } from "../configure.js";
import type { Input } from "./evaluate.js";
import type { CompareRequest } from "./request.js";
import type { Setup } from "./setups.js";

/** What a worker can be asked. All of a plug-in's code runs there, even when it is only loaded. */
export type Work =
  | { readonly kind: "plan"; readonly request: CompareRequest; readonly hasDesigns: boolean }
  | { readonly kind: "survey"; readonly input: Input }
  | { readonly kind: "evaluate"; readonly input: Input; readonly settings: PortableSettings };

export type Plan = { readonly setups: Setup[] } | { readonly reason: string; readonly location?: Location };

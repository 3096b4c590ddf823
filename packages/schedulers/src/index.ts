import type { Pass } from "@wavestep/pass-manager";
import { list } from "./list.js";

export * from "./graph/define.js";
export * from "./graph/problem.js";
export * from "./graph/ready-list.js";
export * from "./graph/reservation-table.js";

export const schedulers: readonly Pass[] = [list];

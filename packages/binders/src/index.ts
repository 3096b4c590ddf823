import type { Pass } from "@wavestep/pass-manager";
import { firstFitBinder } from "./first-fit.js";

export const binders: readonly Pass[] = [firstFitBinder];

import type { Pass } from "@wavestep/pass-manager";
import { controller } from "./controller.js";

export const controllers: readonly Pass[] = [controller];

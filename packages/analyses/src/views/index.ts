import type { View } from "@wavestep/pass-manager";
import { estimateViews } from "../estimates/index.js";

export const views: readonly View[] = [...estimateViews];

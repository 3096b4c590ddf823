import type { View } from "@wavestep/pass-manager";

export const views: readonly View[] = [];

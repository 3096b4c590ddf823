export const defaults = { timeout: 600, memory: 4096, cache: ".wavestep" };

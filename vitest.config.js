import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const packages = fileURLToPath(new URL("packages", import.meta.url));
const ending = (suffix) => [`packages/*/src/**/*${suffix}`, `tools/**/*${suffix}`];

/** `--mode system` runs the slow tests, such as those that install packages or start a browser. Any other mode runs the rest. */
export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: "wavestep/testing", replacement: `${packages}/wavestep/src/testing.ts` },
      { find: /^(?:@wavestep\/([\w-]+)|(wavestep))$/, replacement: `${packages}/$1$2/src/index.ts` },
    ],
  },
  test: {
    include: ending(mode === "system" ? ".system.test.ts" : ".test.ts"),
    exclude: mode === "system" ? [] : ending(".system.test.ts"),
    globalSetup: "tools/test-setup.ts",
    // Clang takes seconds to load, so the files of one worker share it.
    isolate: false,
    maxWorkers: Math.min(4, availableParallelism()),
    testTimeout: mode === "system" ? 900_000 : 180_000,
  },
}));

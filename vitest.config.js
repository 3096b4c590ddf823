import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const packages = fileURLToPath(new URL("packages", import.meta.url));

export default defineConfig({
  resolve: {
    alias: [{ find: /^(?:@wavestep\/([\w-]+)|(wavestep))$/, replacement: `${packages}/$1$2/src/index.ts` }],
  },
  test: {
    include: ["packages/*/src/**/*.test.ts", "tools/*.test.ts"],
    globalSetup: "tools/test-setup.ts",
    // Clang takes seconds to load, so the files of one worker share it.
    isolate: false,
    maxWorkers: Math.min(4, availableParallelism()),
    testTimeout: 180_000,
  },
});

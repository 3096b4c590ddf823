// A pool's workers start in plain Node, which does not read TypeScript.
import { createJiti } from "jiti";

await createJiti(import.meta.url).import("./serve.ts");

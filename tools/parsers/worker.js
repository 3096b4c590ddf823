// The process in which mutants are read. Node cannot start it from TypeScript.
import { serve } from "@wavestep/workbench";
import { createJiti } from "jiti";

const { attempt } = await createJiti(import.meta.url).import("./attempt.ts");
serve(attempt);

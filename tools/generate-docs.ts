// Writes the files that come from the declarations of passes, pipelines and targets. A test fails if they are out of date.
import { writeFileSync } from "node:fs";
import { generatedFiles } from "./generated-files.js";

for (const [file, text] of await generatedFiles()) writeFileSync(file, text);

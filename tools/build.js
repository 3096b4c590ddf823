// Installs and builds whatever is out of date.
import { installIfStale, modified, run } from "./bootstrap.js";

installIfStale();
if (modified("packages/wavestep/dist") === 0) process.stderr.write("Building...\n");
run("npx nx run-many --target=build");

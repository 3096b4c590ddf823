// Installs and builds whatever is out of date.
import { installIfStale, modified, runTool } from "./bootstrap.js";

installIfStale();
if (modified("packages/wavestep/dist") === 0) process.stderr.write("Building...\n");
runTool("nx run-many --target=build");

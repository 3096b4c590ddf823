// Builds, and then runs the command line that follows `npm start --`, or else the example.
import "./build.js";

if (process.argv.length > 2) {
  process.chdir(process.env.INIT_CWD ?? ".");
} else {
  process.argv.push("sim", "test-designs/gcd.c", "--args", "12,18");
  process.stderr.write(`wavestep ${process.argv.slice(2).join(" ")}\n`);
}
await import("../packages/wavestep/bin/wavestep.js");

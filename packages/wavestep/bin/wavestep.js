#!/usr/bin/env node
import { Console } from "node:console";
import { main } from "../dist/cli/main.js";

const words = process.argv.slice(2);

// A plug-in's logging must not break the one JSON value on standard output.
if (words.includes("--json")) globalThis.console = new Console(process.stderr);

// A reader such as `head` may stop reading early.
process.stdout.on("error", (error) => {
  if (error.code !== "EPIPE") throw error;
});

process.exitCode = await main(words, {
  out: (text) => process.stdout.write(text),
  error: (text) => process.stderr.write(text),
});

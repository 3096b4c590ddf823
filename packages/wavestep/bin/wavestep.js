#!/usr/bin/env node
import { main, reportFailure } from "../dist/cli/main.js";
import { tuneForShortRuns } from "../dist/short-runs.js";

tuneForShortRuns();

const words = process.argv.slice(2);
const terminal = {
  out: process.stdout.write.bind(process.stdout),
  error: process.stderr.write.bind(process.stderr),
  columns: process.stderr.columns || undefined,
};

// What a plug-in prints must not break the one JSON value on standard output.
if (words.includes("--json")) process.stdout.write = terminal.error;

// A reader such as `head` may stop reading early.
process.stdout.on("error", (error) => {
  if (error.code !== "EPIPE") throw error;
});
process.on("uncaughtException", (error) => process.exit(reportFailure(error, words, terminal)));

process.exitCode = await main(words, terminal);

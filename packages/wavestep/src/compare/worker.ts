// The process in which a comparison's work is done.
import { messageOf, WavestepError } from "@wavestep/ir";
import { serve } from "@wavestep/workbench";
import { tuneForShortRuns } from "../short-runs.js";
import { evaluate, survey } from "./evaluate.js";
import { setupsOf } from "./setups.js";
import type { Plan, Work } from "./work.js";

function refusal(error: unknown): Plan {
  return error instanceof WavestepError
    ? { reason: error.reason, location: error.location }
    : { reason: messageOf(error) };
}

tuneForShortRuns();
serve((work: Work) => {
  switch (work.kind) {
    case "plan":
      return setupsOf(work.request, work.hasDesigns).then((setups): Plan => ({ setups }), refusal);
    case "survey":
      return survey(work.input);
    case "evaluate":
      return evaluate(work.input, work.settings);
  }
});

import type { Operation } from "../behaviour/operations.js";
import { formatLocation } from "../diagnostics.js";
import { operationText, Spelling } from "./spelling.js";

/** An operation and its place in the source, for a message. */
export function describeOperation(operation: Operation): string {
  const spelling = new Spelling();
  return `"${operationText(operation, spelling, spelling)}" (${formatLocation(operation.location)})`;
}

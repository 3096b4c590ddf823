import type { Pass } from "@wavestep/pass-manager";
import { algebraicIdentities } from "./algebraic-identities.js";
import { commonSubexpressions } from "./common-subexpressions.js";
import { constantPropagation } from "./constant-propagation.js";
import { deadBranches } from "./dead-branches.js";
import { deadCode } from "./dead-code.js";
import { inline } from "./inline.js";
import { guardDuplication, lazyGuards } from "./laziness/index.js";
import { memoryAssignment } from "./memory-assignment/index.js";
import { pointerArguments } from "./pointer-arguments.js";
import { promote } from "./promote/index.js";
import { simplifyCfg } from "./simplify-cfg.js";

export const transforms: readonly Pass[] = [
  inline,
  promote,
  simplifyCfg,
  constantPropagation,
  algebraicIdentities,
  commonSubexpressions,
  deadCode,
  deadBranches,
  lazyGuards,
  guardDuplication,
  pointerArguments,
  memoryAssignment,
];

import type { Pass } from "@wavestep/pass-manager";
import { algebraicIdentities } from "./algebraic-identities.js";
import { bitSlicing } from "./bit-slicing.js";
import { codeSinking } from "./code-sinking.js";
import { commonSubexpressions } from "./common-subexpressions.js";
import { constantPropagation } from "./constant-propagation.js";
import { copyPropagation } from "./copy-propagation.js";
import { deadBranches } from "./dead-branches.js";
import { deadCode } from "./dead-code.js";
import { divisionExpansion } from "./expansion/division.js";
import { shiftExpansion } from "./expansion/shifts.js";
import { fieldPacking } from "./field-packing/index.js";
import { ifConversion } from "./if-conversion/index.js";
import { inline } from "./inline.js";
import { guardDuplication, lazyGuards } from "./laziness/index.js";
import { inductionVariables } from "./loops/induction-variables.js";
import { loopInvariants } from "./loops/invariants.js";
import { loopRotation } from "./loops/rotation.js";
import { loopUnrolling } from "./loops/unrolling.js";
import { memoryAssignment } from "./memory-assignment/index.js";
import { arrayRegisters } from "./memory/array-registers.js";
import { memoryBanking } from "./memory/banking.js";
import { deadStores } from "./memory/dead-stores.js";
import { loadForwarding } from "./memory/load-forwarding.js";
import { loadReuse } from "./memory/load-reuse.js";
import { memoryMapping } from "./memory/mapping.js";
import { singlePorts } from "./memory/single-ports.js";
import { bitWidthNarrowing } from "./narrowing/index.js";
import { storageNarrowing } from "./narrowing/storage.js";
import { operationMerging } from "./operation-merging.js";
import { pointerArguments } from "./pointer-arguments.js";
import { promote } from "./promote/index.js";
import { simplifyCfg } from "./simplify-cfg.js";
import { speculation } from "./speculation.js";
import { stepLowering } from "./steps/index.js";
import { strengthReduction } from "./strength-reduction/index.js";
import { treeHeightReduction } from "./tree-height-reduction.js";

export { Flattening } from "./if-conversion/flattening.js";
export { simplifyFlow } from "./simplify-cfg.js";

export const transforms: readonly Pass[] = [
  inline,
  promote,
  simplifyCfg,
  constantPropagation,
  copyPropagation,
  algebraicIdentities,
  commonSubexpressions,
  deadCode,
  deadBranches,
  strengthReduction,
  treeHeightReduction,
  bitWidthNarrowing,
  storageNarrowing,
  bitSlicing,
  divisionExpansion,
  shiftExpansion,
  codeSinking,
  ifConversion,
  speculation,
  operationMerging,
  lazyGuards,
  guardDuplication,
  loopInvariants,
  loopRotation,
  inductionVariables,
  loopUnrolling,
  pointerArguments,
  fieldPacking,
  memoryAssignment,
  memoryMapping,
  loadForwarding,
  loadReuse,
  deadStores,
  arrayRegisters,
  memoryBanking,
  singlePorts,
  stepLowering,
];

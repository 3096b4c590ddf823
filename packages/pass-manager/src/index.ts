export * from "./analysis.js";
export * from "./description.js";
export * from "./manager.js";
export * from "./pass.js";
export * from "./pipeline.js";
export { planSteps } from "./plan.js";
export * from "./registry.js";
export * from "./view.js";

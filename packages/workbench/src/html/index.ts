export { comparisonPage } from "./comparison.js";
export { designPage } from "./design/index.js";
export { PassHistory } from "./design/history.js";

export { comparisonPage } from "./comparison.js";

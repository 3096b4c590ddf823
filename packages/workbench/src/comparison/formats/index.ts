export { printCsv, printMeansCsv } from "./csv.js";
export { printJson } from "./json.js";
export { printLatex } from "./latex.js";
export { printMarkdown } from "./markdown.js";
export { printText } from "./text.js";

import { digraph, quoteDot, type Module, type Process } from "@wavestep/ir";
import type { Findings } from "@wavestep/pass-manager";

export interface ProcessFindings {
  readonly text: string;
  readonly data: object;
  /** Statements of DOT. */
  readonly drawing?: readonly string[];
}

/**
 * Joins what is found in each process. The top's data stands at the top, and that of the functions that were not
 * inlined under `callees`. `show` gets a prefix that keeps its drawing's nodes apart from the others'.
 */
export function byProcess(module: Module, show: (process: Process, prefix: string) => ProcessFindings): Findings {
  const processes = [module.top, ...module.processes.filter((process) => process !== module.top)];
  const findings = processes.map((process, index) => ({ name: process.name, ...show(process, `p${index}_`) }));
  const [top, ...callees] = findings.map(({ name, data }) => ({ name, ...data }));
  const clusters = findings.flatMap(({ name, drawing }, index) =>
    drawing ? [`subgraph cluster${index} { ${[`label=${quoteDot(name)}`, ...drawing].join(";\n    ")} }`] : [],
  );
  const style = ["graph", "node", "edge"].map((part) => `${part} [fontname=Helvetica, fontsize=10]`);
  return {
    text: findings.map(({ text }) => text).join("\n"),
    data: { ...top, callees },
    drawing: clusters.length > 0 ? digraph(module.name, [...style, ...clusters]) : undefined,
  };
}

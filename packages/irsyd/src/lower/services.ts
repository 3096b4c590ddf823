import type { Module } from "../check/program.js";
import type { Design, Instance } from "./design.js";
import { Site } from "./expressions.js";
import { serviceIn } from "./idioms.js";

/** Each process that serves a flag becomes a thread, which raising the flag splits off. */
export function lowerServices(design: Design, instance: Instance, modules: readonly Module[]): void {
  const services = modules.flatMap(({ processes }) =>
    processes.flatMap((process) => {
      const service = serviceIn(process);
      if (!service) return [];
      const builder = design.newProcess(process.name, process.location);
      design.services.set(service.flag, builder.process);
      design.absorbed.add(process);
      return [{ ...service, site: new Site(design, instance.at(process.depth - 1), builder.process, builder) }];
    }),
  );
  for (const { work, site } of services) for (const statement of work) site.statement(statement);
}

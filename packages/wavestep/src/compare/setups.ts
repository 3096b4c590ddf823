import { demand, getOrInsert, recordingReads, suggest } from "@wavestep/ir";
import { passStepsOf, planSteps, type Origin, type PassStep } from "@wavestep/pass-manager";
import { loopSchedulerRole } from "@wavestep/schedulers";
import type { Job, Point } from "@wavestep/workbench";
import { configureWith, withOption, type Configuration, type PortableSettings } from "../configure.js";
import { withUnitSettings } from "../unit-settings.js";
import { digestsOf, filesNamedBy, filesOfPlugin, isOwnFile, type PluginFiles } from "./fingerprints.js";
import { pointsOf, withPoint } from "./points.js";
import type { CompareRequest } from "./request.js";
import { variantsOf, withOwnOptions, type Variant } from "./variants.js";

/** One variant at one point, checked and ready for any design. */
export interface Setup {
  readonly variant: string;
  readonly point: Point;
  /** With only the plug-ins that it uses, so that a change to another costs it no run. */
  readonly settings: PortableSettings;
  readonly inputs: Job["inputs"];
  readonly mentioned: Job["mentioned"];
  /** By the names of the passes. A graph meets only the schedulers. */
  readonly seeds: Record<"graph" | "design", Record<string, number>>;
}

/** Throws at the first setting that is wrong. A graph may have kinds of unit of its own, so only designs' are checked. */
export async function setupsOf(request: CompareRequest, hasDesigns: boolean): Promise<Setup[]> {
  const planner = new Planner(hasDesigns);
  const setups: Setup[] = [];
  for (const variant of await variantsOf(request)) {
    for (const point of pointsOf(request.sweep)) {
      setups.push({ variant: variant.name, point, ...(await planner.plan(request.settings ?? {}, variant, point)) });
    }
  }
  planner.refuseUnusedOptions();
  return setups;
}

class Planner {
  /** The options of each variant, as `--option` names them. */
  readonly #offered = new Map<Variant, Set<string>>();
  readonly #asked = new Set<string>();
  readonly #pluginFiles = new Map<string, Promise<PluginFiles>>();

  constructor(private readonly hasDesigns: boolean) {}

  async plan(common: PortableSettings, variant: Variant, point: Point): Promise<Omit<Setup, "variant" | "point">> {
    const [fixed] = variant.options.find(([path]) => path in point) ?? [];
    demand(fixed === undefined, `"${fixed}" is swept, so the variant ${variant.name} cannot set it`);
    const { schedulerOptions = {}, passOptions = {}, ...rest } = withPoint({ ...common, ...variant.choices }, point);
    const asked = [
      ...Object.entries(schedulerOptions),
      ...Object.entries(passOptions).flatMap(([pass, options]) =>
        Object.entries(options).map(([name, value]) => [`${pass}.${name}`, value] as const),
      ),
    ];
    const offered = this.#offered.get(variant) ?? optionsOf(await this.#configure(rest), rest.scheduler);
    this.#offered.set(variant, offered);
    let settings: PortableSettings = rest;
    for (const [path, value] of asked) {
      this.#asked.add(path);
      if (offered.has(path)) settings = withOption(settings, path, value);
    }
    return this.#describe(withOwnOptions(settings, variant));
  }

  refuseUnusedOptions(): void {
    const offered = new Set([...this.#offered.values()].flatMap((paths) => [...paths]));
    for (const path of this.#asked) {
      const peers = [...offered].filter((other) => other.includes(".") === path.includes("."));
      const advice = suggest(path, [...peers, "clock", "target", "units.KIND", "latency.KIND", "PASS.OPTION"]);
      // The seed also picks the steps of a stepped design.
      demand(offered.has(path) || path === "seed", `none of the variants has the option "${path}"; ${advice}`);
    }
  }

  async #describe(settings: PortableSettings): Promise<Omit<Setup, "variant" | "point">> {
    const files = new Set<string>();
    const configuration = await recordingReads(files, () => this.#configure(settings));
    const { registry } = configuration;
    const steps = stepsRunBy(configuration, this.hasDesigns);
    const used = steps.flatMap(({ pass }) => registry.originOf(pass) ?? []);
    const isUsed = ({ specifier }: Origin): boolean => used.some((origin) => origin.specifier === specifier);
    const unused = registry.passes.flatMap((pass) => registry.originOf(pass) ?? []).filter((it) => !isUsed(it));
    for (const { entry } of unused) files.delete(entry);
    const own = await Promise.all(
      used.map(({ entry }) => getOrInsert(this.#pluginFiles, entry, () => filesOfPlugin(entry))),
    );
    const schedulers = steps.filter(({ pass: { role } }) => role === "scheduler" || role === loopSchedulerRole);
    const named = steps.flatMap((step) => filesNamedBy(step.options.value));
    const plugins = settings.plugins?.filter((name) => used.some(({ specifier }) => specifier === name));
    return {
      settings: { ...settings, plugins: plugins?.length ? plugins : undefined },
      inputs: digestsOf([...files, ...own.flatMap(({ code }) => code)].filter((file) => !isOwnFile(file))),
      mentioned: digestsOf([...named, ...own.flatMap(({ mentioned }) => mentioned)]),
      seeds: { graph: seedsOf(schedulers), design: seedsOf(steps) },
    };
  }

  #configure(settings: PortableSettings): Promise<Configuration> {
    if (this.hasDesigns) return configureWith(settings, "xc7", (target) => withUnitSettings(target, settings));
    // The default pipeline's own scheduler takes no graphs, which go to this one.
    const { scheduler = settings.pipeline === undefined ? "list" : undefined } = settings;
    return configureWith({ ...settings, scheduler }, "xc7", (target) => target);
  }
}

function optionsOf({ pipeline, registry }: Configuration, scheduler: string | undefined): Set<string> {
  const own = scheduler ?? passStepsOf(pipeline.steps).find(({ pass }) => pass.role === "scheduler")?.pass.name;
  demand(own !== undefined, "the pipeline has no scheduler", pipeline.steps[0]?.location);
  return new Set([
    ...Object.keys(registry.get(own).options.shape),
    ...passStepsOf(pipeline.steps).flatMap(({ pass }) =>
      Object.keys(pass.options.shape).map((option) => `${pass.name}.${option}`),
    ),
  ]);
}

function seedsOf(steps: readonly PassStep[]): Record<string, number> {
  const seeds = steps.map(({ pass, options }) => [pass.name, pass.options.parse(options.value).seed]);
  return Object.fromEntries(seeds.filter(([, seed]) => typeof seed === "number"));
}

/** With prerequisites and delegates. */
function stepsRunBy({ pipeline, registry }: Configuration, needsHdl: boolean): PassStep[] {
  const { steps, leaves } = planSteps(pipeline.steps, "behaviour", registry);
  const short = `the pipeline ends in the form "${leaves}", but a design needs "hdl"`;
  demand(leaves === "hdl" || !needsHdl, short, pipeline.steps.at(-1)?.location);
  const withDelegates = (step: PassStep): PassStep[] => [step, ...[...step.delegates.values()].flatMap(withDelegates)];
  return passStepsOf(steps).flatMap(withDelegates);
}

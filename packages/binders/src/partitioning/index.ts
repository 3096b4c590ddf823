import { Chance, demand, present, seedOption } from "@wavestep/ir";
import { defineTransform, type Declaration, type Pass } from "@wavestep/pass-manager";
import { z } from "zod";
import { anneal } from "./annealing.js";
import { evenSizes, growClusters } from "./cluster-growth.js";
import { clusterInStages } from "./hierarchical.js";
import { minCut } from "./kernighan-lin.js";
import type { Closeness, Partition } from "./matrix.js";
import { measureOption, OperationGraph, weightOptions } from "./measures.js";

/** Every pair of operations has an entry in a matrix. */
const mostOperations = 10_000;

const commonOptions = z.object({
  clusters: z.int().positive().default(4).describe("How many clusters to make."),
  closeness: measureOption.default("bud").describe("What draws two operations together."),
  ...weightOptions,
});

const linkage = z
  .enum(["maximum", "sum", "average"])
  .default("maximum")
  .describe("How close two clusters are, from their members.");

interface PartitionerDefinition<Options extends z.ZodObject> extends Declaration<Options> {
  /** `measured` gives the closeness under another measure than that of the options. */
  partition(
    closeness: Closeness,
    options: z.output<Options>,
    measured: (measure: z.output<typeof measureOption>) => Closeness,
  ): Partition;
}

/** A partitioner gives each operation the attribute `cluster`, which binders and the sliced architecture follow. */
function definePartitioner<Options extends z.ZodObject>(definition: PartitionerDefinition<Options>): Pass {
  return defineTransform({
    ...definition,
    role: "partitioner",
    prerequisites: ["memory-assignment"],
    run(module, options, { target, figure }) {
      const common = commonOptions.parse(options);
      const graph = new OperationGraph(module, target);
      const { operations } = graph;
      demand(
        operations.length <= mostOperations,
        `${definition.name} takes at most ${mostOperations} operations, not ${operations.length}`,
        module.location,
      );
      const closeness = graph.closeness(common.closeness, common);
      const partition = definition.partition(closeness, options, (measure) => graph.closeness(measure, common));
      figure("partition", {
        sizes: partition.map(({ length }) => length),
        cut: Number(closeness.cut(partition).toFixed(3)),
      });
      let changed = false;
      for (const [cluster, vertices] of partition.entries()) {
        for (const operation of vertices.map((vertex) => present(operations[vertex]))) {
          changed ||= operation.attributes?.cluster !== cluster;
          operation.attributes = { ...operation.attributes, cluster };
        }
      }
      return changed;
    },
  });
}

export const partitioners: readonly Pass[] = [
  definePartitioner({
    name: "cluster-growth",
    summary: "Grows clusters of operations of equal size, each from a seed.",
    options: commonOptions,
    partition: (closeness, { clusters }) =>
      growClusters(closeness, closeness.vertices, evenSizes(closeness.size, clusters)),
  }),
  definePartitioner({
    name: "hierarchical-clustering",
    summary: "Merges the closest operations and clusters into a tree, and cuts it.",
    options: commonOptions.extend({ linkage }),
    partition: (closeness, options) => clusterInStages([{ closeness, clusters: options.clusters }], options.linkage),
  }),
  definePartitioner({
    name: "multistage-clustering",
    summary: "Clusters by one measure, and then clusters those clusters by the next.",
    options: commonOptions.extend({
      linkage,
      first: z
        .array(z.strictObject({ closeness: measureOption, clusters: z.int().positive() }))
        .default([
          { closeness: "control", clusters: 32 },
          { closeness: "communication", clusters: 12 },
        ])
        .describe("The stages before the last, which the other options describe."),
    }),
    partition(closeness, options, measured) {
      const stages = options.first.map((stage) => ({
        closeness: measured(stage.closeness),
        clusters: Math.max(stage.clusters, options.clusters),
      }));
      return clusterInStages([...stages, { closeness, clusters: options.clusters }], options.linkage);
    },
  }),
  definePartitioner({
    name: "kernighan-lin",
    summary: "Bisects the operations again and again, each time interchanging groups for the least cut.",
    options: commonOptions,
    partition: (closeness, { clusters }) => minCut(closeness, closeness.vertices, evenSizes(closeness.size, clusters)),
  }),
  definePartitioner({
    name: "annealed-partition",
    summary: "Moves operations between clusters at random, and cools towards the least cut.",
    options: commonOptions.extend({
      cooling: z.number().gt(0).lt(1).default(0.9).describe("What is left of the temperature after each round."),
      imbalance: z
        .number()
        .nonnegative()
        .default(0.1)
        .describe("The share by which a cluster's size may stray from the mean."),
      seed: seedOption,
    }),
    partition: (closeness, options) => anneal(closeness, options.clusters, options, new Chance(options.seed)),
  }),
];

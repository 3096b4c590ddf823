import { pointsTo, type PointsTo } from "@wavestep/analyses";
import {
  Builder,
  entryOf,
  isConstant,
  operationsOf,
  present,
  rewriteOperations,
  sizeOf,
  WavestepError,
  type Argument,
  type DataObject,
  type Module,
  type Operation,
  type Port,
} from "@wavestep/ir";
import { defineTransform } from "@wavestep/pass-manager";
import { writersIn } from "./memory/writers.js";

/**
 * A reference that is only ever written, whole and by the top's thread, becomes an output that is valid at each write.
 * Any other is copied in at the start and, if it may be written, out at the end; `dead-code` drops the input if it
 * turns out to be unused.
 */
export const pointerArguments = defineTransform({
  name: "pointer-arguments",
  summary: "Gives ports to the top's pointers to single values.",
  run(module, _, context) {
    const references = module.signature.arguments.flatMap((argument) => {
      const object = module.storage
        .filter((storage) => storage.kind === "object")
        .find((it) => it.argument === argument.name);
      return object && argument.kind === "reference" ? [{ argument, object }] : [];
    });
    if (references.length === 0) return false;
    const targetsOf = context.analyse(pointsTo, module);
    const operations = operationsOf(module).filter(({ opcode }) => ["peek", "poke", "offset"].includes(opcode));
    for (const { argument, object } of references) {
      const uses = operations.filter(({ operands: [pointer] }) => targetsOf(present(pointer)).includes(object));
      connect(module, argument, object, uses, targetsOf);
    }
    return true;
  },
});

function connect(
  module: Module,
  { name, width }: Argument,
  object: DataObject,
  uses: Operation[],
  targetsOf: PointsTo,
): void {
  const isSole = ({ operands: [pointer] }: Operation): boolean => targetsOf(present(pointer)).length === 1;
  for (const use of uses) if (use.opcode === "offset" && isSole(use)) refuseIndexing(object, use);
  const addPort = (direction: Port["direction"]): Port => {
    const port: Port = { kind: "port", name, direction, width, argument: name, location: object.location };
    module.storage.push(port);
    return port;
  };
  const isInTop = [...writersIn(module)(uses)].every((thread) => thread === module.top);
  const local = localise(module, object);
  const bits = 8 * sizeOf(object.layout);

  if (isInTop && uses.every((use) => use.opcode === "poke" && isSole(use) && use.operands[1]?.width === bits)) {
    const [output, writes] = [addPort("output"), new Set(uses)];
    for (const process of module.processes) {
      rewriteOperations(process, (operation, builder) => {
        if (!writes.has(operation)) return "keep";
        builder.write(output, builder.resize(present(operation.operands[1]), width));
        return "drop";
      });
    }
    return;
  }

  const entry = entryOf(module.top);
  const body = entry.operations.splice(0);
  const start = new Builder(module.top, entry, object.location);
  start.poke(start.address(local), start.resize(start.read(addPort("input")), bits), local.alignment);
  entry.operations = [...entry.operations, ...body];
  if (!uses.some(({ opcode }) => opcode === "poke")) return;
  const output = addPort("output");
  for (const block of module.top.blocks.filter(({ terminator }) => terminator.kind === "return")) {
    const end = new Builder(module.top, block, block.terminator.location);
    end.write(output, end.resize(end.peek(end.address(local), bits, local.alignment, name), width));
  }
}

function refuseIndexing({ name, layout }: DataObject, { operands: [, bytes], location }: Operation): void {
  const isInside = bytes && isConstant(bytes) ? bytes.bits < sizeOf(layout) : layout.kind === "record";
  if (isInside) return;
  throw new WavestepError(
    `the top's argument ${name} is used as an array, so declare its length, as in ${name}[16]`,
    location,
  );
}

/** Puts an ordinary object in the place of the argument's. */
function localise(module: Module, object: DataObject): DataObject {
  const local = { ...object, argument: undefined };
  module.storage = module.storage.map((storage) => (storage === object ? local : storage));
  for (const block of module.processes.flatMap(({ blocks }) => blocks)) {
    block.operations = block.operations.map((it) =>
      it.opcode === "address" && it.storage === object ? { ...it, storage: local } : it,
    );
  }
  return local;
}

import {
  getOrInsert,
  isConstant,
  operationsOf,
  pathTo,
  pointerWidth,
  present,
  readBytes,
  rewriteOperations,
  sizeOf,
  terminatorOperands,
  type Builder,
  type DataObject,
  type Module,
  type Operand,
  type Operation,
  type Variable,
} from "@wavestep/ir";

/** A pointer whose object and offset are both known. */
interface Place {
  readonly object: DataObject;
  readonly offset: number;
}

interface Access extends Place {
  readonly end: number;
  readonly isWrite: boolean;
}

/** For each byte at which one starts, the variable that takes over those bytes. */
type Slots = Map<number, Variable>;

/**
 * Scalar replacement of aggregates. An object that is only ever reached at known offsets is cut wherever an access
 * starts or ends, and each piece becomes a variable. Returns whether any object was.
 */
export function splitObjects(module: Module): boolean {
  const { places, accesses, escaped } = survey(module);
  const byObject = new Map<DataObject, Access[]>();
  for (const { object } of places.values()) if (!escaped.has(object)) byObject.set(object, []);
  for (const access of accesses.values()) byObject.get(access.object)?.push(access);
  const splits = new Map(
    [...byObject]
      .filter(([object, uses]) => canSplit(object, uses))
      .map(([object, uses]) => [object, slotsOf(object, uses)]),
  );
  if (splits.size === 0) return false;

  for (const process of module.processes) {
    rewriteOperations(process, (operation, builder) => {
      const place = accesses.get(operation) ?? (operation.result && places.get(operation.result));
      const slots = place && splits.get(place.object);
      if (!slots) return "keep";
      const access = accesses.get(operation);
      if (access?.isWrite) write(builder, access, slots, present(operation.operands[1]));
      return access && !access.isWrite ? read(builder, access, slots) : "drop";
    });
  }
  module.storage = module.storage.flatMap((storage) => [
    ...((storage.kind === "object" && splits.get(storage)?.values()) || [storage]),
  ]);
  return true;
}

function survey(module: Module): {
  places: Map<Operand, Place>;
  accesses: Map<Operation, Access>;
  escaped: Set<DataObject>;
} {
  const places = new Map<Operand, Place>();
  const accesses = new Map<Operation, Access>();
  const escaped = new Set(
    module.storage.flatMap((it) => (it.kind === "object" ? it.relocations.map(({ target }) => target) : [])),
  );
  const escape = (operands: readonly Operand[]): void => {
    for (const place of operands.flatMap((operand) => places.get(operand) ?? [])) escaped.add(place.object);
  };
  for (const operation of operationsOf(module)) {
    const [first, second] = operation.operands;
    const place = first && places.get(first);
    if (operation.opcode === "address") {
      places.set(operation.result, { object: operation.storage, offset: 0 });
    } else if (place && operation.opcode === "offset" && second && isConstant(second)) {
      places.set(operation.result, {
        ...place,
        offset: place.offset + Number(BigInt.asIntN(pointerWidth, second.bits)),
      });
    } else if (place && (operation.opcode === "peek" || operation.opcode === "poke")) {
      const { width } = present(operation.result ?? second);
      accesses.set(operation, { ...place, end: place.offset + width / 8, isWrite: operation.opcode === "poke" });
      escape(operation.operands.slice(1));
    } else {
      escape(operation.operands);
    }
  }
  for (const { terminator } of module.processes.flatMap(({ blocks }) => blocks)) escape(terminatorOperands(terminator));
  return { places, accesses, escaped };
}

/** A variable cannot start as a pointer, so an object that does must be constant, and its pointers read whole. */
function canSplit(object: DataObject, accesses: readonly Access[]): boolean {
  const suits = ({ offset, end, isWrite }: Access): boolean =>
    offset >= 0 &&
    end <= sizeOf(object.layout) &&
    object.relocations.every(({ offset: start }) => {
      const stop = start + pointerWidth / 8;
      return end <= start || offset >= stop || (!isWrite && offset === start && end === stop);
    });
  return object.argument === undefined && accesses.every(suits);
}

function slotsOf({ name, layout, initial, location }: DataObject, accesses: readonly Access[]): Slots {
  const cuts = [...new Set(accesses.flatMap(({ offset, end }) => [offset, end]))].sort((a, b) => a - b);
  const following = new Map(cuts.map((cut, index) => [cut, cuts[index + 1] ?? cut]));
  const slots: Slots = new Map();
  for (const { offset, end } of accesses) {
    for (let start = offset; start < end; start = present(following.get(start))) {
      const bytes = present(following.get(start)) - start;
      const contents = { width: 8 * bytes, initial: readBytes(initial, start, bytes) };
      getOrInsert(slots, start, (): Variable => ({
        kind: "variable",
        name: name + pathTo(layout, start),
        ...contents,
        location,
      }));
    }
  }
  return slots;
}

function* slotsIn({ offset, end }: Access, slots: Slots): Iterable<[low: number, slot: Variable]> {
  for (let start = offset; start < end; start += present(slots.get(start)).width / 8) {
    yield [8 * (start - offset), present(slots.get(start))];
  }
}

function read(builder: Builder, access: Access, slots: Slots): Operand {
  const pointer = access.object.relocations.find(({ offset }) => offset === access.offset);
  if (pointer) return builder.computeWith("offset", builder.address(pointer.target), pointer.addend);
  return builder.join(
    [...slotsIn(access, slots)].map(([, slot]) => builder.read(slot)),
    access.object.name,
  );
}

function write(builder: Builder, access: Access, slots: Slots, data: Operand): void {
  for (const [low, slot] of slotsIn(access, slots)) builder.write(slot, builder.extract(data, low, slot.width));
}

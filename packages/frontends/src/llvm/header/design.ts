import { Builder, demand, entryOf, type Argument, type Module, type Process, type Signature } from "@wavestep/ir";
import { newProcess, type Program } from "../program.js";
import type { Definition } from "../unit.js";
import type { Carrier, Declaration } from "./declarations.js";

/** Adds what the header declares to the module of a C function. With pins, it becomes stepped. */
export function withDeclarations(module: Module, program: Program, top: Definition): Module {
  const declarations = [...program.declarations.values()];
  const carriers = declarations.filter((it) => "storage" in it);
  const ports = carriers.flatMap(argumentOf);
  const pin = carriers.find(({ kind }) => kind === "input" || kind === "output");
  for (const declaration of declarations) checkBelongs(declaration, pin, module.signature);
  const storage = [...module.storage, ...carriers.map((it) => it.storage)];
  const signature = { ...module.signature, arguments: [...module.signature.arguments, ...ports] };
  if (!pin) return { ...module, storage, signature };

  demand(
    module.signature.arguments.length === 0 && !signature.result,
    `the pin ${pin.name} makes the design stepped, so ${module.name} can have no arguments and no result`,
    module.location,
  );
  return {
    ...module,
    storage,
    signature: { ...signature, stepping: { timing: "fixed", clock: "ap_clk" } },
    top: rootFor(module.top),
    peers: declarations.flatMap((it) =>
      it.kind === "process" && it.body !== top ? rootFor(program.processFor(it.body)) : [],
    ),
  };
}

function argumentOf({ kind, name, signed, storage: { width } }: Carrier): Argument[] {
  return kind === "channel" || kind === "signal" ? [] : [{ kind, name, signed, width, length: 1 }];
}

function checkBelongs({ kind, name, location }: Declaration, pin: Carrier | undefined, signature: Signature): void {
  demand(
    !pin || (kind !== "source" && kind !== "sink" && kind !== "channel"),
    `the pin ${pin?.name} makes the design stepped, so it cannot block on the ${kind} ${name}`,
    location,
  );
  demand(
    pin !== undefined || (kind !== "signal" && kind !== "process"),
    `the ${kind} ${name} belongs in a stepped design, which needs a WS_INPUT or a WS_OUTPUT`,
    location,
  );
  const isTaken = (kind === "source" || kind === "sink") && signature.arguments.some((it) => it.name === name);
  demand(!isTaken, `the ${kind} ${name} has the name of one of the top's arguments`, location);
}

/** Runs a function from the first step on, and idles for ever once it has returned. */
function rootFor(body: Process): Process {
  const root = newProcess(body.name, [], undefined, body.location);
  const builder = new Builder(root, entryOf(root));
  builder.wait("start");
  builder.call(body, []);
  const idle = builder.addBlock("idle");
  builder.jump(idle);
  builder.block = idle;
  builder.branch([{ target: idle, arguments: [], attributes: { wait: true } }]);
  return root;
}

import { JsonInput } from "@wavestep/ir";
import type { Pass, Registry, View } from "@wavestep/pass-manager";
import { configure } from "../configure.js";

/** The pass or view on trial, as plain data, from which another thread can load it. */
export interface Subject {
  readonly name: string;
  readonly plugins: readonly string[];
  readonly options: Readonly<Record<string, unknown>>;
}

export interface LoadedSubject extends Subject {
  readonly member: Pass | View;
  readonly registry: Registry;
}

export function memberNamed(name: string, registry: Registry): Pass | View {
  return registry.views.find((view) => view.name === name) ?? registry.get(name);
}

/** Checks its options too. */
export async function loadSubject(subject: Subject): Promise<LoadedSubject> {
  const { registry } = await configure({ plugins: subject.plugins });
  const member = memberNamed(subject.name, registry);
  member.configure(new JsonInput(subject.options));
  return { ...subject, member, registry };
}

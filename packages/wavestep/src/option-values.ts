export type OptionValue = string | number | boolean;

/** A value is a number, true or false if it can be, and otherwise text. */
export function parseValue(text: string): OptionValue {
  return /^(true|false|-?(0|[1-9]\d*)(\.\d+)?)$/.test(text) ? JSON.parse(text) : text;
}

/** Splits `NAME=VALUE`. */
export function splitAssignment(text: string): [name: string, value: string] | undefined {
  const [, name, value = ""] = /^([\w.@/-]+)=(.*)$/s.exec(text) ?? [];
  return name === undefined ? undefined : [name, value];
}

/** What a part of a view stands for. Nodes and states are known by their places in the lists of `DesignData`. */
export interface Link {
  readonly nodes: readonly number[];
  readonly state?: number;
}

export interface SourceFile {
  readonly name: string;
  /** None if it cannot be shown. */
  readonly text?: string;
}

/** An operation or any other node of the CDFG, or a merge that a scheduler added. */
export interface DesignNode {
  readonly label: string;
  /** The kind of unit that it runs on. */
  readonly kind?: string;
  readonly file?: number;
  readonly line?: number;
  readonly block?: string;
  /** Which drawing of the CDFG has it. */
  readonly sheet?: number;
  /** The nodes whose results it takes. */
  readonly inputs: readonly number[];
}

/** One instance of an operation. */
export interface Issue {
  readonly node: number;
  readonly text: string;
  readonly unit?: string;
  readonly latency: number;
}

export interface DesignState {
  readonly name: string;
  /** Which stretch has it. */
  readonly stretch: number;
  readonly issues: readonly Issue[];
}

export interface Rectangle {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface BoxRow extends Link {
  readonly text: string;
}

export interface Box {
  /** An `elsewhere` stands for a box of another drawing. */
  readonly shape: "operation" | "parameter" | "return" | "guard" | "state" | "done" | "elsewhere";
  readonly rows: readonly BoxRow[];
}

export interface Arrow {
  readonly kind: "data" | "control" | "order" | "carried" | "transition";
  /** In SVG's notation. */
  readonly path: string;
  readonly label?: { readonly text: string; readonly x: number; readonly y: number };
  /** The nodes at its ends. */
  readonly nodes: readonly number[];
}

/** A graph that has been laid out. */
export interface Drawing {
  readonly title: string;
  readonly width: number;
  readonly height: number;

  readonly boxes: readonly (Box & Rectangle)[];
  readonly arrows: readonly Arrow[];
}

/** The type of drawings is monospaced, so that its extent is known without a browser. */
export const type = { size: 11, advance: 6.62, lineHeight: 18, padding: 7 };

/** Something that occupies a unit or a register, from `state` to `last`. */
export interface Bar extends Link {
  readonly state: number;
  readonly last: number;
  readonly label: string;
  /** The operations that read a register's value in those states. */
  readonly readers?: readonly number[];
}

export interface Lane {
  readonly name: string;
  readonly bars: readonly Bar[];
}

/** As many consecutive states of one machine as are shown at once. */
export interface Stretch {
  readonly states: readonly number[];
  readonly graph: Drawing;
  readonly units: readonly Lane[];
  readonly registers: readonly Lane[];
}

export interface PathRow extends Link {
  readonly kind: string;
  readonly name: string;
  readonly delay: number;
  readonly arrival: number;
}

export interface CriticalPath {
  readonly period: number;
  readonly slack: number;
  readonly steps: readonly PathRow[];
  /** The operations that it passes through, and their state. */
  readonly link: Link;
}

export interface PassRun {
  readonly name: string;
  readonly summary: string;
  readonly isChanged: boolean;
  /** How much the design has of each thing afterwards. */
  readonly size: string;
  /** Such as "−3 load". */
  readonly changes: readonly string[];
  readonly notes: readonly string[];
  /** Lines that begin with "+", "-", a space, or "@" for a remark. */
  readonly difference: readonly string[];
}

export type Facts = readonly (readonly [name: string, value: string])[];

export interface DesignData {
  readonly title: string;
  readonly headline: Facts;
  readonly summary: Facts;
  readonly files: readonly SourceFile[];
  readonly nodes: readonly DesignNode[];
  readonly sheets: readonly Drawing[];
  readonly states: readonly DesignState[];
  readonly stretches: readonly Stretch[];
  readonly path: CriticalPath;
  readonly passes: readonly PassRun[];
}

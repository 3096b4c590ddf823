/** The shape that the source declared for an object. */
export type Layout =
  | { readonly kind: "scalar"; readonly width: number }
  | { readonly kind: "array"; readonly length: number; readonly element: Layout }
  | { readonly kind: "record"; readonly size: number; readonly fields: readonly Field[] };

/** A member of a record. The members of a union overlap, and a bit-field is a scalar at any bit. */
export interface Field {
  readonly name: string;
  readonly bitOffset: number;
  readonly layout: Layout;
}

/** In bytes. */
export function sizeOf(layout: Layout): number {
  switch (layout.kind) {
    case "scalar":
      return Math.ceil(layout.width / 8);
    case "array":
      return layout.length * sizeOf(layout.element);
    case "record":
      return layout.size;
  }
}

/**
 * The best word for a memory of these layouts: the size in bytes of the scalars that fill most of them. Where a packed
 * record misaligns a member it is smaller, since programs use pointers to such members as if they were aligned.
 */
export function wordSizeFor(layouts: readonly Layout[]): number {
  const bytesBySize = new Map<number, number>();
  let largest = Infinity;
  const within = (alignment: number, offset: number): number => Math.min(alignment, offset & -offset || Infinity);
  const count = (layout: Layout, copies: number, alignment: number): void => {
    if (layout.kind === "array") {
      count(layout.element, copies * layout.length, within(alignment, sizeOf(layout.element)));
    } else if (layout.kind === "record") {
      for (const field of layout.fields)
        count(field.layout, copies, within(alignment, Math.floor(field.bitOffset / 8)));
    } else {
      const size = 2 ** Math.ceil(Math.log2(sizeOf(layout)));
      bytesBySize.set(size, (bytesBySize.get(size) ?? 0) + size * copies);
      if (layout.width === 8 * size && alignment < size) largest = Math.min(largest, alignment);
    }
  };
  for (const layout of layouts) count(layout, 1, Infinity);
  const [best] = [...bytesBySize].sort(([sizeA, bytesA], [sizeB, bytesB]) => bytesB - bytesA || sizeA - sizeB);
  return Math.min(best?.[0] ?? 1, largest);
}

/** How the source would name the byte at `offset`, as a suffix: `.header.length` or `.3`. */
export function pathTo(layout: Layout, offset: number): string {
  if (layout.kind === "array") {
    const size = Math.max(1, sizeOf(layout.element));
    return `.${Math.floor(offset / size)}${pathTo(layout.element, offset % size)}`;
  }
  const field = layout.kind === "record" && layout.fields.findLast(({ bitOffset }) => bitOffset <= offset * 8);
  return field ? `.${field.name}${pathTo(field.layout, offset - Math.floor(field.bitOffset / 8))}` : "";
}

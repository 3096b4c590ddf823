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

/** The size in bytes of the scalars that fill most of these layouts, and so the best word for a memory of them. */
export function dominantScalarSize(layouts: readonly Layout[]): number {
  const bytesBySize = new Map<number, number>();
  const count = (layout: Layout, copies: number): void => {
    if (layout.kind === "array") return count(layout.element, copies * layout.length);
    if (layout.kind === "record") return layout.fields.forEach((field) => count(field.layout, copies));
    const size = 2 ** Math.ceil(Math.log2(sizeOf(layout)));
    bytesBySize.set(size, (bytesBySize.get(size) ?? 0) + size * copies);
  };
  for (const layout of layouts) count(layout, 1);
  const [best] = [...bytesBySize].sort(([sizeA, bytesA], [sizeB, bytesB]) => bytesB - bytesA || sizeA - sizeB);
  return best?.[0] ?? 1;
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

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { present } from "@wavestep/ir";
import type * as Esbuild from "esbuild";

/** Each has a folder of code in `browser` and a style sheet in the package's `assets`. */
type Kind = "comparison" | "design";

/**
 * One file with its own styles, code and data. All that a user wrote is in the data, from which the code makes only
 * text nodes. The policy forbids any other script, and every request.
 */
export function page(kind: Kind, title: string, data: object): string {
  const script = bundle(kind);
  const hash = createHash("sha256").update(script).digest("base64");
  const policy = `default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-${hash}'`;
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title.replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</title>
<link rel="icon" href="data:,">
<style>${styleSheet("page")}${styleSheet(kind)}</style>
<body>
<noscript>This report needs JavaScript.</noscript>
<script type="application/json" id="data">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>
<script type="module">${script}</script>
</body>
</html>
`;
}

function styleSheet(name: Kind | "page"): string {
  return readFileSync(new URL(`../../assets/${name}.css`, import.meta.url), "utf8");
}

/** The entry has no extension, so that it is found both in the source and in `dist`. */
function bundle(kind: Kind): string {
  const { buildSync }: typeof Esbuild = createRequire(import.meta.url)("esbuild");
  const { outputFiles } = buildSync({
    entryPoints: [fileURLToPath(new URL(`browser/${kind}/main`, import.meta.url))],
    tsconfigRaw: {},
    bundle: true,
    format: "esm",
    minify: true,
    write: false,
  });
  return present(outputFiles[0]).text;
}

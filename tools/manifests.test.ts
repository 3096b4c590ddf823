import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import typescript from "typescript";
import { describe, expect, it } from "vitest";

const repository = fileURLToPath(new URL("..", import.meta.url));
const manifestOf = (folder) => JSON.parse(readFileSync(join(repository, folder, "package.json"), "utf8"));
const dependenciesOf = (manifest) => Object.keys(manifest.dependencies ?? {}).sort();
const isOurs = (name) => /^(wavestep$|@wavestep\/)/.test(name);
const isThirdParty = (name) => !isOurs(name);

const root = manifestOf(".");
const folders = readdirSync(join(repository, "packages")).map((name) => join("packages", name));
const workspaces = folders.map(manifestOf);

function importedPackages(folder) {
  const source = join(repository, folder, "src");
  return readdirSync(source, { recursive: true })
    .filter((file) => /(?<!\.test)\.ts$/.test(file))
    .flatMap((file) => typescript.preProcessFile(readFileSync(join(source, file), "utf8")).importedFiles)
    .map(({ fileName }) => fileName)
    .filter((specifier) => !specifier.startsWith(".") && !isBuiltin(specifier))
    .map((specifier) => specifier.match(/^(@[^/]+\/)?[^/]+/)[0]);
}

describe("the root package.json", () => {
  it("depends on exactly what the packages import, and on the peers of that", () => {
    const imported = [...new Set(folders.flatMap(importedPackages))].filter(isThirdParty);
    const peers = imported.flatMap((name) => {
      const { peerDependencies = {}, peerDependenciesMeta = {} } = manifestOf(join("node_modules", name));
      return Object.keys(peerDependencies).filter((peer) => !peerDependenciesMeta[peer]?.optional);
    });
    expect(dependenciesOf(root).filter(isThirdParty)).toEqual([...new Set([...imported, ...peers])].sort());
  });

  // npm would pack it too, or else take it for packed and leave its folder empty.
  it("is the only one that names a third-party package", () => {
    const named = workspaces.flatMap(({ name, dependencies, peerDependencies, optionalDependencies }) =>
      Object.keys({ ...dependencies, ...peerDependencies, ...optionalDependencies })
        .filter(isThirdParty)
        .map((dependency) => `move ${dependency} from ${name} to the root`),
    );
    expect(named).toEqual([]);
  });

  it("bundles every package, since none is on a registry", () => {
    const scoped = workspaces.map(({ name }) => name).filter((name) => name !== "wavestep");
    expect(root.bundleDependencies).toEqual(scoped);
    expect(dependenciesOf(root).filter(isOurs)).toEqual(scoped);
    expect(dependenciesOf(manifestOf("packages/wavestep"))).toEqual(scoped);
  });

  it("has the version of the packages (run `npm run release`, not `changeset version` alone)", () => {
    expect(new Set(workspaces.map(({ version }) => version))).toEqual(new Set([root.version]));
  });

  it("has the command and the exports of packages/wavestep", () => {
    const { bin, exports } = manifestOf("packages/wavestep");
    const moved = JSON.stringify({ bin, exports }).replaceAll(/"(\.\/)?(dist|bin)\//g, '"$1packages/wavestep/$2/');
    expect({ bin: root.bin, exports: root.exports }).toEqual(JSON.parse(moved));
  });
});

import { readdirSync } from "node:fs";
import javascript from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

/** A package may import only from the rows above its own. Tests may import any. */
const rows = [
  ["ir", "bdd"],
  ["simulator"],
  ["pass-manager"],
  ["analyses", "frontends", "irsyd"],
  ["transforms"],
  ["schedulers", "binders", "controllers", "backends"],
  ["testing"],
  ["workbench"],
  ["wavestep"],
];

const boundaries = readdirSync(new URL("packages", import.meta.url)).map((name) => {
  const row = rows.findIndex((names) => names.includes(name));
  if (row < 0) throw new Error(`give the package ${name} a row in eslint.config.js`);
  const allowed = rows.slice(0, row).flat();
  const patterns = [
    {
      regex: `^(wavestep($|/)|@wavestep/(?!(${allowed.join("|")})$))`,
      message: `${name} may import only: ${allowed.join(", ") || "no other package"}.`,
    },
    { regex: "\\.\\./.*\\b(src|dist)/", message: "Import another package by its name." },
  ];
  return {
    files: [`packages/${name}/src/**/*.ts`],
    ignores: ["**/*.test.ts"],
    rules: { "no-restricted-imports": ["error", { patterns }] },
  };
});

export default defineConfig(
  { ignores: ["**/dist", ".nx", "out"] },
  javascript.configs.recommended,
  typescript.configs.strict,
  {
    languageOptions: { globals: { console: "readonly", process: "readonly", URL: "readonly" } },
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/consistent-type-imports": "error",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }],
    },
  },
  {
    files: ["**/*.ts"],
    ignores: ["**/*.test.ts"],
    rules: {
      "@typescript-eslint/consistent-type-assertions": ["error", { assertionStyle: "never" }],
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  boundaries,
);

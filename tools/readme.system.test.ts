import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { withFiles } from "@wavestep/testing";
import { expect, it } from "vitest";
import { repository } from "./installs.js";
import { follow } from "./tutorial.js";

it("the README shows what its comparison prints", () =>
  withFiles({}, async (pathOf) => {
    const [example] = /```sh\nnpx wavestep compare.*?```text\n.*?```\n/s.exec(
      readFileSync(join(repository, "README.md"), "utf8"),
    );
    cpSync(join(repository, "test-designs"), pathOf("test-designs"), { recursive: true });
    const command = `node "${join(repository, "packages/wavestep/bin/wavestep.js")}"`;
    const [{ shown, printed }] = await follow(example.replace("npx wavestep", command), pathOf("."));
    expect(printed).toBe(shown);
  }));

import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { requireTool, withFiles } from "@wavestep/testing";
import puppeteer from "puppeteer-core";
import { expect, it } from "vitest";

/** Text that would end a script, a comment, an attribute or a string, or be an entity, wherever it was not kept as text. */
export const oddText = `</script><!-- "q" 'q' \\N \\ &lt; &odd; ]]> <img src=x onerror=alert(1)>`;

/**
 * A test with Chromium. Its `open` shows some HTML from a file. The test fails if a page reports an error, breaks its
 * policy, opens a dialog or asks for anything but itself.
 */
export function inBrowser(name, test) {
  it(name, async ({ skip }) => {
    requireTool("chromium", skip);
    await withFiles({}, async (pathOf) => {
      const browser = await puppeteer.launch({
        executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
        pipe: true,
        // Chromium has no sandbox for root, as which CI runs.
        args: process.getuid() === 0 ? ["--no-sandbox"] : [],
        defaultViewport: { width: 1500, height: 900 },
        downloadBehavior: { policy: "allow", downloadPath: pathOf("") },
      });
      const faults = [];
      const open = (html) =>
        withFiles({ "page.html": html }, async (placeOf) => {
          const [page, url] = [await browser.newPage(), pathToFileURL(placeOf("page.html")).href];
          page.on("pageerror", (error) => faults.push(error.message));
          page.on("console", (message) => faults.push(message.text()));
          page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
          page.on("request", (request) => request.url() === url || faults.push(`asked for ${request.url()}`));
          await page.goto(url);
          return page;
        });
      const downloaded = async (file) => {
        for (let tries = 0; tries < 300 && !existsSync(pathOf(file)); tries++) await setTimeout(100);
        return readFileSync(pathOf(file), "utf8");
      };
      try {
        await test({ open, downloaded });
        expect(faults).toEqual([]);
      } finally {
        await browser.close();
      }
    });
  });
}

export const textsOf = (page, selector) => page.$$eval(selector, (found) => found.map((it) => it.textContent));

/** Clicks the first match whose text holds `text`. */
export async function clickOn(page, selector, text) {
  const index = (await textsOf(page, selector)).findIndex((it) => it.includes(text));
  expect(index, `${selector} with "${text}"`).not.toBe(-1);
  await (await page.$$(selector))[index].click();
}

/** Whether some match can be seen without scrolling its panel. */
export const isInSight = (page, selector) =>
  page.$$eval(selector, (found) =>
    found.some((it) => {
      const [inner, outer] = [it.getBoundingClientRect(), it.closest(".scroll").getBoundingClientRect()];
      return (
        inner.top >= outer.top &&
        inner.bottom <= outer.bottom + 1 &&
        inner.right > outer.left &&
        inner.left < outer.right
      );
    }),
  );

import { parseXml } from "@rgrove/parse-xml";
import { readGraph } from "@wavestep/frontends";
import { digraph, quoteDot } from "@wavestep/ir";
import { withFiles } from "@wavestep/testing";
import { expect, it } from "vitest";
import { drawingFor } from "./drawing.js";

const names = ['</script><!-- "q" --> ]]>', "\\N \\l \\", "a && b;", "&lt; &amp; &#60; &#;", "&odd;"];
const textsIn = (node) => (node.name === "text" ? [node.text] : (node.children ?? []).flatMap(textsIn));
const drawn = async (name) =>
  textsIn(parseXml(await drawingFor("a.svg", digraph(name, [`n [label=${quoteDot(name)}]`]))));

it.for(names)("the name %s is drawn as it stands, and is read back from DOT", async (name) => {
  expect(await drawn(name)).toEqual([name]);
  const files = { "g.dot": digraph("g", [`${quoteDot(name)} [op=add]`]) };
  const { nodes } = await withFiles(files, (pathOf) => readGraph(pathOf("g.dot")));
  expect(nodes.map((node) => node.name)).toEqual([name]);
});

it("a control character is drawn as its picture", async () => {
  expect(await drawn("a\u0001b")).toEqual(["a␁b"]);
});

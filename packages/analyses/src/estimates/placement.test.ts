import { expect, it } from "vitest";
import { placeInRow, type Net } from "./placement.js";

const net = (cells: string, tracks = 1): Net<string> => ({ cells: new Set(cells), tracks });

it("lays a shuffled chain out in its order, on one track", () => {
  const { order, density } = placeInRow([..."caebd"], [net("ab"), net("bc"), net("cd"), net("de")]);
  expect(order.join("")).toBe("abcde");
  expect(density).toBe(1);
});

it("gives a net one track however many cells it has, and none if it has one", () => {
  expect(placeInRow([..."abcd"], [net("abcd"), net("a")]).density).toBe(1);
});

it("reports the density that counting every cut of its order gives", () => {
  const nets = [net("ad", 2), net("bcf"), net("ce", 3), net("abe"), net("df"), net("af")];
  const { order, density } = placeInRow([..."abcdef"], nets);
  const cuts = order.map((_, cut) =>
    nets
      .filter(({ cells }) => new Set([...cells].map((cell) => order.indexOf(cell) <= cut)).size === 2)
      .reduce((total, { tracks }) => total + tracks, 0),
  );
  expect([...order].sort().join("")).toBe("abcdef");
  expect(density).toBe(Math.max(...cuts));
});

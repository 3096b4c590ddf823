import { definitions, html, replaceContent, type Content } from "../dom.js";
import type { DesignNode, Link } from "./data.js";
import { data, onSelection, placeOf, select, type Selection } from "./selection.js";

const mostListed = 200;

/** Says what is selected, with a way to each of its instances and neighbours. */
export function detailsBar(): HTMLElement {
  const hint = html(
    "p",
    { class: "hint" },
    "Click an operation, a state or a line of the source to see it in every view. Escape clears the selection.",
  );
  const bar = html("section", { id: "details", class: "panel scroll", "aria-live": "polite" }, hint);
  onSelection((selection) => replaceContent(bar, describe(selection) ?? hint));
  return bar;
}

function describe({ nodes, lead, state }: Selection): Content {
  const [first] = nodes;
  if (nodes.size === 1 && first !== undefined && lead) return describeNode(first, lead, state);
  if (nodes.size > 1) return [html("h2", {}, `${nodes.size} selected`), listOf([...nodes].map(linkTo))];
  return state === undefined ? undefined : html("h2", {}, `${data.states[state]?.name} issues no operation`);
}

function describeNode(index: number, node: DesignNode, current: number | undefined): Content {
  const instances = data.states.flatMap(({ name, issues }, state) =>
    issues
      .filter((issue) => issue.node === index)
      .map(({ text, unit, latency }) => {
        const where = [name, unit && `on ${unit}`, latency > 0 && `latency ${latency}`].filter(Boolean).join(", ");
        const instance = button({ nodes: [index], state }, html("b", {}, where), ` ${text}`);
        instance.classList.toggle("selected", state === current);
        return instance;
      }),
  );
  const users = [...data.nodes.keys()].filter((user) => data.nodes[user]?.inputs.includes(index));
  const registers = data.stretches.flatMap((stretch) =>
    stretch.registers.flatMap(({ name, bars }) =>
      bars.flatMap(({ nodes, state }) =>
        nodes.includes(index) ? button({ nodes: [index], state }, `${name} from ${data.states[state]?.name}`) : [],
      ),
    ),
  );
  const lists = {
    "runs in": instances,
    "held in": registers,
    takes: node.inputs.map(linkTo),
    feeds: users.map(linkTo),
  };
  const place = [placeOf(node), node.block && `block ${node.block}`].filter(Boolean).join(", ");
  return [
    html("div", {}, html("h2", {}, node.label), html("p", { class: "aside" }, place)),
    definitions(Object.entries(lists).flatMap(([name, items]) => (items.length > 0 ? [[name, listOf(items)]] : []))),
  ];
}

function listOf(items: readonly HTMLElement[]): HTMLElement {
  const rest = items.length > mostListed && `and ${items.length - mostListed} more`;
  return html("div", { class: "list" }, items.slice(0, mostListed), rest);
}

function linkTo(node: number): HTMLElement {
  return button({ nodes: [node] }, data.nodes[node]?.label);
}

function button(link: Link, ...content: Content[]): HTMLElement {
  return html("button", { click: () => select(link) }, content);
}

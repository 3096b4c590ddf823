import { runWith } from "./commands.js";

export const pins =
  "clk, rst, c : in std_logic; n : in integer range 0 to 7; x : in unsigned(7 downto 0); y : out unsigned(7 downto 0)";

/** Its declarations are on line 3, and its statements begin on line 4. */
export const entity = (ports, declarations, statements, generics = "") =>
  `library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;\nentity e is ${generics && `generic (${generics}); `}port (${ports}); end;\narchitecture a of e is ${declarations} begin\n${statements}\nend;`;

export const sim = (text, ...options) => runWith({ "e.vhd": text }, "sim", "./e.vhd", ...options);

/** Runs the front end alone. */
export const opt = (text, ...options) => runWith({ "e.vhd": text }, "opt", "./e.vhd", ...options);

import { describe, expect, it } from "vitest";
import { round } from "../../../test/targets.js";
import { loadTarget } from "../../target/load.js";
import { parseIr } from "../../text/parse.js";
import { checkSchedule } from "./index.js";

/**
 * Checks a machine for a process. An instance may be written as the name of its source's result, or as `block[index]`.
 */
function check(blocks, states, target = {}) {
  const sources = new Map();
  let [label, index] = ["entry", 0];
  for (const line of blocks.trim().split(/\s*\n\s*/)) {
    if (line.startsWith("^")) [label, index] = [/\w+/.exec(line)[0], 0];
    else
      for (const key of [/^%\w+/.exec(line)?.[0], `${label}[${index++}]`])
        sources.set(key, [line, `^${label}[${index - 1}]`]);
  }
  const expanded = states.replace(/^ *(%\w+(?![\w:])|\w+\[\d\])(.*)$/gm, (_, key, rest) => {
    const [text, place] = sources.get(key);
    return `${text}${rest}${/= (mul|load)/.test(text) && !rest.includes("latency") ? " latency 1" : ""} from ${place}`;
  });
  const text = `wavestep 1
    module f(a: u32, b: u32, i: u2) -> u32 top @f
    memory @m: [4 x i32]
    variable @v: i32
    process @f -> i32
    ^entry(%a: i32, %b: i32, %i: i2):${blocks}
    end
    machine @f(%a: i32, %b: i32, %i: i2) clock ap_clk
    ${expanded}
    end`;
  return () => checkSchedule(parseIr(text, "f.ir"), loadTarget(round(target)));
}

/** States in a row, the last of which returns. */
const row = (result, ...steps) =>
  steps
    .map(
      (step, index) =>
        `^s${index}:\n${step.join("\n")}\n${index < steps.length - 1 ? `goto ^s${index + 1}` : `return ${result}`}`,
    )
    .join("\n");

describe("straight-line code", () => {
  const sums = `
    %x: i32 = add %a, %b
    %y: i32 = add %x, %b
    %p: i32 = mul %y, %a
    %q: i32 = mul %x, %a
    %z: i32 = xor %p, %q
    return %z`;

  it("accepts chaining that fits, and a pipelined unit", () => {
    expect(check(sums, row("%z", ["%x", "%y"], ["%p"], ["%q"], ["%z"]), { units: { mul: 1 } })).not.toThrow();
  });

  it("names both operations of a broken dependence", () => {
    expect(check(sums, row("%z", ["%y"], ["%x"], ["%p", "%q"], ["%z"]))).toThrow(
      '"%y: i32 = add %x, %b" (f.ir:8:5) in state s0 reads %x before "%x: i32 = add %a, %b" (f.ir:7:5) in state s1 has computed it',
    );
    expect(check(sums, row("%z", ["%y", "%x"], ["%p", "%q"], ["%z"]))).toThrow(
      /%y: .* reads %x before "%x: .* defines it/,
    );
  });

  it("refuses a result that is read in flight, and a wrong latency", () => {
    expect(check(sums, row("%z", ["%x", "%y"], ["%p", "%q", "%z"], []))).toThrow(
      /"%p: .* takes 1 cycle, but "%z: .* after 0/,
    );
    expect(check(sums, row("%z", ["%x", "%y"], ["%p latency 0", "%q"], ["%z"]))).toThrow("takes 1 cycle, not 0");
  });

  it("adds up a chain", () => {
    // Two adders of 1.8 ns, and a multiplier of 6.5 ns behind a multiplexer of 0.6 ns.
    const states = row("%z", ["%x", "%y", "%p", "%q"], ["%z"]);
    expect(check(sums, states)).toThrow(
      /the chain from "%x: .* to "%p: .* takes 10.70 ns, and the clock leaves 8.80 ns/,
    );
    expect(check(sums, states, { clock: 11.9 })).not.toThrow();
  });

  it("counts units, through every cycle for which they are busy", () => {
    expect(check(sums, row("%z", ["%x", "%y"], ["%p", "%q"], ["%z"]), { units: { mul: 1 } })).toThrow(
      /in state s1, "%p: .* and "%q: .* each need a unit of kind mul, and the limit is 1/,
    );
    const slow = { units: { mul: 1 }, kinds: { mul: { latency: 2, interval: "latency" } } };
    expect(check(sums, row("%z", ["%x", "%y"], ["%p latency 2"], ["%q latency 2"], [], ["%z"]), slow)).toThrow(
      "in state s2",
    );
    expect(
      check(sums, row("%z", ["%x", "%y"], ["%p latency 2"], [], ["%q latency 2"], [], ["%z"]), slow),
    ).not.toThrow();
  });

  it("refuses the wrong result", () => {
    expect(check(sums, row("%x", ["%x"]))).toThrow('the return in state s0 needs the result of "%z: ');
  });

  it("refuses chains that would join shared units in a loop", () => {
    const mixed = `
      %w: i32 = add %a, %b
      %x: i32 = sub %w, %b
      %y: i32 = sub %x, %a
      %z: i32 = add %y, %a
      return %z`;
    const states = row("%z", ["%w", "%x"], ["%y", "%z"]);
    expect(check(mixed, states)).not.toThrow();
    expect(check(mixed, states, { units: { add: 1, sub: 1 } })).toThrow("the shared units would form a loop");
  });
});

describe("effects", () => {
  const accesses = `
    store @m, %i, %a
    %x: i32 = load @m, 0:i2
    %y: i32 = load @m, 1:i2
    write @v, %x
    %z: i32 = read @v
    return %z`;

  it("accepts them in order", () => {
    expect(check(accesses, row("%z", ["entry[0]"], ["%y", "%x"], ["entry[3]"], ["%z"]))).not.toThrow();
  });

  it.each([
    [[["%x"], ["entry[0]"], ["entry[3]"], ["%z"]], /"%x: i32 = load.* must come after "store @m/],
    [[["entry[0]", "%x"], ["entry[3]"], ["%z"]], /"%x: i32 = load.* at least a cycle after "store @m/],
    [[["entry[0]"], ["%x"], ["entry[3]", "%z"]], /"%z: i32 = read.* at least a cycle after "write @v/],
    [[["entry[0]"], ["entry[0]"], ["%x"], ["entry[3]"], ["%z"]], /"store @m.* its process may not reach it/],
  ])("refuses %j", (steps, message) => {
    expect(check(accesses, row("%z", ...steps))).toThrow(message);
  });

  it("refuses to return with one left undone", () => {
    expect(check(accesses, row("%x", ["entry[0]"], ["%x"], []))).toThrow(/comes before "write @v.* has run/);
  });

  it("counts ports", () => {
    const states = row("%z", ["entry[0]"], ["%y", "%x"], ["entry[3]"], ["%z"]);
    expect(check(accesses, states, { memory: { ports: 1 } })).toThrow("each need a port of m, which has 1");
  });
});

describe("branches", () => {
  const diamond = `
    %c: i1 = ult %a, %b
    branch ^left if %c, ^right
  ^left:
    %x: i32 = sub %b, %a
    store @m, %i, %a
    branch ^join(%x)
  ^right:
    %y: i32 = sub %a, %b
    branch ^join(%y)
  ^join(%r: i32):
    return %r`;
  const merged = (...instances) => `^s0:\n%c\n${instances.join("\n")}\nreturn %x when %c\nreturn %y`;

  it("accepts speculated arithmetic and a guarded store", () => {
    expect(check(diamond, merged("%x", "%y", "left[1] when %c"))).not.toThrow();
  });

  it("refuses a speculated store, and one under the wrong guard", () => {
    expect(check(diamond, merged("%x", "%y", "left[1]"))).toThrow(
      "has a side effect, but its process may not reach it",
    );
    expect(check(diamond, merged("%x", "%y", "left[1] when !%c"))).toThrow("has a side effect");
  });

  it("lets exclusive operations share a unit only under their guards", () => {
    const one = { units: { sub: 1 } };
    expect(check(diamond, merged("%x when %c", "%y when !%c", "left[1] when %c"), one)).not.toThrow();
    expect(check(diamond, merged("%x", "%y when !%c", "left[1] when %c"), one)).toThrow("each need a unit of kind sub");
    expect(check(diamond, merged("%x when !%c", "%y when %c", "left[1] when %c"), one)).toThrow(
      'needs the result of "%x',
    );
  });

  const twice = `
    %c: i1 = ult %a, %b
    branch ^middle(%a) if %c, ^middle(%b)
  ^middle(%x: i32):
    branch ^last(%b) if %c, ^last(%a)
  ^last(%y: i32):
    store @m, %i, %y
    %d: i32 = sub %x, %y
    return %d`;

  it("follows a condition that the machine tests later than its process does", () => {
    const stores = "store @m, %i, %b when %c from ^last[0]\nstore @m, %i, %a when !%c from ^last[0]";
    const late = (moves) => `^s0:\n%c\n${stores}\ngoto ^s1\n^s1:\n${moves}\n^s2:\n%d\nreturn %d`;
    const [ab, ba] = ["%x: i32 = %a, %y: i32 = %b", "%x: i32 = %b, %y: i32 = %a"];
    expect(check(twice, late(`goto ^s2(${ab}) when %c\ngoto ^s2(${ba})`))).not.toThrow();
    expect(check(twice, late(`goto ^s2(${ba}) when %c\ngoto ^s2(${ab})`))).toThrow('needs the result of "%d: ');
  });

  const merging = (arm) => `^s0:\n%c\n%x\n%y\nleft[1] when %c\n%r: i32 = merge ${arm}\nreturn %r`;

  it("follows a value through a merge", () => {
    expect(check(diamond, merging("(%x when %c), %y"))).not.toThrow();
    expect(check(diamond, merging("(%y when %c), %x"))).toThrow("the return in state s0");
  });

  it("holds a scheduler to the units that it chose", () => {
    const chosen = (x, y) => check(diamond, merged(`%x ${x}`, `%y ${y}`, "left[1] when %c"), { units: { sub: 2 } });
    expect(chosen("unit 1", "unit 0")).not.toThrow();
    expect(chosen("when %c unit 1", "when !%c unit 1")).not.toThrow();
    expect(chosen("unit 1", "when !%c unit 1")).toThrow("both take unit 1 of sub");
    expect(chosen("unit 0", "unit 2")).toThrow("no limit that includes a unit 2");
  });

  it("refuses to chain a unit into itself, even under exclusive guards", () => {
    const chained = `
      %c: i1 = ult %a, %b
      branch ^then if %c, ^join(%b)
    ^then:
      %x: i32 = sub %a, %b
      return %x
    ^join(%m: i32):
      %y: i32 = sub %m, %a
      return %y`;
    const on = (unit) => merged("%x when %c unit 0", "%m: i32 = merge (%x when %c), %b", `%y when !%c unit ${unit}`);
    expect(check(chained, on(1), { units: { sub: 2 } })).not.toThrow();
    expect(check(chained, on(0), { units: { sub: 2 } })).toThrow("both are on sub 0, which would form a loop");
  });

  const nested = `
    %c: i1 = ult %a, %b
    %d: i1 = eq %i, 0:i2
    %e: i1 = eq %i, 1:i2
    %either: i1 = or %d, %e
    branch ^inner if %c, ^join
  ^inner:
    branch ^then if %either, ^join
  ^then:
    write @v, %a
    branch ^join
  ^join:
    return %a`;
  const lazily = (compare, write) =>
    check(nested, `^s0 enters ^entry:\n%d\n%e\n%c when ${compare}\nthen[0] when ${write}\nreturn %a`);

  it("looks through flags, and lets a machine leave out a test that cannot matter", () => {
    expect(lazily("%d | %e", "%d, %c | %e, %c")).not.toThrow();
    expect(lazily("%d | %e", "%d, %c")).toThrow(/comes before "write @v/);
    expect(lazily("%d | %e", "%d | %e, %c")).toThrow("has a side effect");
    expect(lazily("%d", "%d, %c | %e, %c")).toThrow(/write @v/);
  });

  it("refuses a machine that may hang", () => {
    const waiting = `^s0:\n%c\ngoto ^s1\n^s1:\ngoto ^s1 when %c\ngoto ^s2\n^s2:\n%y\nreturn %y`;
    expect(check(diamond, waiting)).toThrow("state s1 is in a loop that its process does not have");
    expect(check(diamond, "^s0:\ngoto ^s1\n^s1 awaits @f:\nreturn %a")).toThrow(
      "awaits a call that no state before it makes",
    );
  });

  const guardedLoad = `
    store @m, %i, %a
    %c: i1 = ult %a, %b
    branch ^then if %c, ^join(%a)
  ^then:
    %x: i32 = load @m, 0:i2
    branch ^join(%x)
  ^join(%r: i32):
    return %r`;
  const deciding = (...steps) => row("%x when %c\nreturn %a", ...steps, ["%c"]);

  it("accepts a speculated load, unless it passes a store", () => {
    expect(check(guardedLoad, deciding(["entry[0]"], ["%x"]))).not.toThrow();
    expect(check(guardedLoad, deciding(["%x"], ["entry[0]"]))).toThrow('needs the result of "%x: i32 = load');
  });
});

describe("loops", () => {
  const loop = `
    branch ^body(%a, %b)
  ^body(%x: i32, %y: i32):
    %z: i32 = add %x, %y
    %c: i1 = ult %z, 100:i32
    branch ^body(%y, %z) if %c, ^exit
  ^exit:
    return %z`;
  const machine = (moves) =>
    `^s0:\ngoto ^s1(%x: i32 = %a, %y: i32 = %b)\n^s1:\n%z\n%c\ngoto ^s1(${moves}) when %c\nreturn %z`;

  it("holds a machine to the blocks that it says it enters", () => {
    const entering = (block) =>
      machine("%x: i32 = %y, %y: i32 = %z").replace("^s0:", "^s0 enters ^entry:").replace("^s1:", `^s1${block}:`);
    expect(check(loop, entering(" enters ^body"))).not.toThrow();
    expect(check(loop, entering(" enters ^exit"))).toThrow("state s0 goes to s1 when its process may go to block body");
    expect(check(loop, entering(""))).toThrow("none of whose states enters a block");
  });

  it("follows values round the back edge", () => {
    expect(check(loop, machine("%x: i32 = %y, %y: i32 = %z"))).not.toThrow();
    expect(check(loop, machine("%y: i32 = %z"))).toThrow("its process may still branch from block body");
    expect(check(loop, machine("%x: i32 = %z, %y: i32 = %y"))).toThrow("its process may still branch from block body");
  });
});

describe("cues", () => {
  const twoLoops = (first = "") => `
    branch ^one(%a)
  ^one(%x: i32):
    %x1: i32 = lshr %x, 1:i32
    %c: i1 = ne %x1, 0:i32${first}
    branch ^one(%x1) if %c, ^between
  ^between:
    branch ^two(%b)
  ^two(%y: i32):
    %y1: i32 = lshr %y, 1:i32
    %d: i1 = ne %y1, 0:i32
    write @v, %y
    branch ^two(%y1) if %d, ^exit
  ^exit:
    return %x`;
  const together = ({ first = "", result = "%x", early = "" } = {}) => {
    const one = `%x1\n%c${first}\ncue ^one until ^between when %c\ncue ^between until ^between when !%c`;
    const two = "%y1\n%d\ntwo[2]\ncue ^two when %d\ncue ^exit when !%d";
    return `^s0:\ncue ^one skip ^between\ncue ^two\ngoto ^both(%x: i32 = %a, %y: i32 = %b)
      ^both:\n${one}\n${two}
      goto ^both(%x: i32 = %x1, %y: i32 = %y1) when %c, %d${early}
      goto ^first(%x: i32 = %x1) when %c\ngoto ^second(%y: i32 = %y1) when %d\nreturn %x
      ^first:\n${one}\ngoto ^first(%x: i32 = %x1) when %c\nreturn ${result}
      ^second:\n${two}\ngoto ^second(%y: i32 = %y1) when %d\nreturn %x`;
  };

  it("follow two loops at once", () => {
    expect(check(twoLoops(), together())).not.toThrow();
    expect(check(twoLoops(), together({ result: "%x1" }))).toThrow("the return in state first");
  });

  it("do not let a machine return before both have ended", () => {
    expect(check(twoLoops(), together({ early: "\nreturn %x when %c" }))).toThrow("may still branch from block one");
  });

  it("do not let a later loop pass what an earlier one may yet do", () => {
    const text = together({ first: "\none[2]" });
    expect(check(twoLoops("\nstore @m, %i, %x"), text)).not.toThrow();
    expect(check(twoLoops("\n%r: i32 = read @v"), text)).toThrow(/"write @v.* must come after "%r: i32 = read @v/);
  });

  it("keep what is known of a flag that is constant on one path and tested on another", () => {
    const flagged = `
      %c: i1 = ult %a, %b
      %d: i1 = ne %i, 0:i2
      branch ^join(%d) if %c, ^join(0:i1)
    ^join(%flag: i1):
      branch ^exit(%a) if %flag, ^exit(%b)
    ^exit(%r: i32):
      return %r`;
    const states = `^s0:\n%c\n%d\ncue ^join\ngoto ^test\n^test undecided(%c):\ncue ^exit when %c, %d\nreturn %a when %c, %d\ngoto ^s1\n^s1:\ncue ^exit\nreturn %b`;
    expect(check(flagged, states)).not.toThrow();
  });

  it("cannot skip a return", () => {
    const leaving = twoLoops().replace("if %c, ^between", "if %c, ^exit if %c, ^between");
    expect(check(leaving, together())).toThrow("skips to block between, but its process may return before that");
  });

  /** Each iteration loads m[j] while the one before it has yet to store m[j - 1 + offset]. */
  function pipelined(offset) {
    const loop = `
      branch ^body(%i)
    ^body(%j: i2):
      %x: i32 = load @m, %j
      %k: i2 = add %j, ${offset}:i2
      store @m, %k, %x
      %n: i2 = sub %j, -1:i2
      %c: i1 = ne %n, 0:i2
      branch ^body(%n) if %c, ^exit
    ^exit:
      return %a`;
    const store = "store @m, %at, %word from ^body[2]";
    const moves = "%at: i2 = %k, %word: i32 = %x";
    const rest = `%k\n%n\n%c\ncue ^body when %c\ncue ^exit when !%c\ngoto ^kernel(%j: i2 = %n, ${moves}) when %c\ngoto ^last(${moves})`;
    return check(
      loop,
      `^s0:\ncue ^body\ngoto ^fill(%j: i2 = %i)\n^fill:\n%x\n${rest}\n^kernel:\n%x\n${store}\n${rest}\n^last:\n${store}\nreturn %a`,
    );
  }

  it("let accesses of different iterations pass each other only if their indices are apart", () => {
    for (const offset of [0, 2, 3]) expect(pipelined(offset)).not.toThrow();
    expect(pipelined(1)).toThrow(/"store @m.* must come at least a cycle after "%x: i32 = load/);
  });
});

describe("units across paths", () => {
  const slow = (units) => ({ units, kinds: { mul: { latency: 2, interval: "latency" } } });

  it("lets flights that came by different paths have one unit", () => {
    const process = `
      %c: i1 = ult %a, %b
      branch ^join(%a) if %c, ^join(%b)
    ^join(%x: i32):
      %p: i32 = mul %x, %x
      return %p`;
    const states = `^s0:\n%c\ngoto ^s1(%x: i32 = %a) when %c\ngoto ^s2(%x: i32 = %b)
      ^s1:\n%p latency 2\ngoto ^s3\n^s2:\n%p latency 2\ngoto ^s3\n^s3:\ngoto ^s4\n^s4:\nreturn %p`;
    expect(check(process, states, slow({ mul: 1 }))).not.toThrow();
  });

  it("refuses to issue an instance again while its unit is busy", () => {
    const process = `
      branch ^body(%a, %a)
    ^body(%x: i32, %old: i32):
      %p: i32 = mul %x, %x
      %y: i32 = lshr %x, 1:i32
      %c: i1 = ne %y, 0:i32
      branch ^body(%y, %p) if %c, ^exit
    ^exit:
      return %old`;
    const states = `^s0:\ngoto ^s1(%x: i32 = %a, %old: i32 = %a)
      ^s1:\n%p latency 2\n%y\n%c\ngoto ^s1(%x: i32 = %y, %old: i32 = %p) when %c\ngoto ^s2\n^s2:\nreturn %old`;
    expect(check(process, states, slow({}))).toThrow("has been issued again while its unit is busy");
  });
});

describe("waits", () => {
  const waiting = `
    write @v, %a
    branch ^second with {wait: true}
  ^second:
    store @m, %i, %a
    branch ^third with {wait: true}
  ^third:
    return %a`;

  const waitingRow = (...parts) => row(...parts).replace(/goto \S+/g, "$& wait");

  it("accepts a clock edge for each", () => {
    expect(check(waiting, waitingRow("%a", ["entry[0]"], ["second[0]"], []))).not.toThrow();
    expect(
      check(waiting, waitingRow("%a", ["entry[0]", "cue ^second"], ["second[0]", "cue ^third"], [])),
    ).not.toThrow();
  });

  it.each([
    [[["entry[0]", "second[0]"], [], []], /"store @m.* must come after the wait at f.ir:8:5/],
    [[["entry[0]", "cue ^second", "second[0]", "cue ^third"], [], []], /"store @m.* must come after the wait/],
    [[["entry[0]"], ["second[0]"]], /the return in state s1 comes before the wait at f.ir:11:5/],
  ])("refuses %j", (steps, message) => {
    expect(check(waiting, waitingRow("%a", ...steps))).toThrow(message);
  });

  it("refuses a clock edge that is not marked as the wait, and one that is marked too soon", () => {
    expect(check(waiting, row("%a", ["entry[0]"], ["second[0]"], []))).toThrow(/must come after the wait/);
    expect(check(waiting, waitingRow("%a", [], ["entry[0]"], ["second[0]"], []))).toThrow(
      /the wait that ends state s0 must come after "write/,
    );
  });
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { runs, soup } from "@/test/support/fuzz";
import { BudgetExceeded, matchPattern } from "./match";
import { compilePattern, PatternError } from "./program";
import { sampleMatches } from "./samples";

const match = (source, text, ignoreCase = false, budget = { steps: 1e7 }) =>
  matchPattern(compilePattern(source, ignoreCase), text, budget);

const shortSamples = (program) => sampleMatches(program, 2).filter(({ length }) => length < 12);

// Groups capture only outside repeats and lookarounds, where JavaScript and PCRE agree.
const { pattern } = fc.letrec((tie) => ({
  atom: fc.constantFrom("a", "b", "A", "/", ".", "[ab]", "[^/]", "\\w", "\\d"),
  solid: fc.oneof(
    { maxDepth: 3 },
    tie("atom"),
    fc.tuple(tie("solid"), tie("piece")).map(([a, b]) => `(?:${a}${b})`),
    fc.tuple(tie("solid"), tie("solid")).map(([a, b]) => `(?:${a}|${b})`),
  ),
  piece: fc.oneof(
    { maxDepth: 3 },
    tie("atom"),
    fc
      .tuple(tie("solid"), fc.constantFrom("*", "+", "?", "*?", "+?", "??", "{2}", "{1,3}", "{2,}"))
      .map((parts) => parts.join("")),
    fc
      .tuple(fc.constantFrom("(?=", "(?!", "(?<=", "(?<!"), tie("piece"), tie("piece"))
      .map((parts) => `${parts.join("")})`),
    fc.constantFrom("^", "$", "\\b", "\\B"),
  ),
  pattern: fc
    .array(
      fc.oneof(
        tie("piece"),
        tie("piece").map((piece) => `(${piece})`),
        fc.constant("(.*)"),
      ),
      { minLength: 1, maxLength: 4 },
    )
    .map((pieces) => pieces.join("")),
}));

test("matches and captures are those of JavaScript's own engine", () => {
  let matched = 0;
  fc.assert(
    fc.property(
      pattern,
      fc.array(fc.string({ unit: fc.constantFrom(..."aabA/1"), maxLength: 7 }), { minLength: 10 }),
      fc.boolean(),
      (source, texts, ignoreCase) => {
        const program = compilePattern(source, ignoreCase);
        const native = new RegExp(`^(?:${source})$`, ignoreCase ? "i" : "");
        for (const text of [...texts, ...shortSamples(program)]) {
          const expected = native.exec(text)?.slice(1);
          expect(matchPattern(program, text, { steps: 1e7 })).toEqual(expected);
          if (!expected) continue;
          matched++;
          expect([
            text.toLowerCase().startsWith(program.prefix),
            text.toLowerCase().includes(program.needle),
          ]).toEqual([true, true]);
        }
      },
    ),
    runs(2000),
  );
  expect(matched).toBeGreaterThan(3000);
});

test("any text is refused as a pattern, or matches what JavaScript's own engine does", () => {
  const source = soup([..."ab.|()[]^$*+?-{},12\\", "\\w", "\\b", "(?:", "(?!", "(?<=", "[^", "é"]);
  const texts = fc.array(
    soup([..."aabA1-{é\n"]).map((text) => text.slice(0, 4)),
    { minLength: 5 },
  );
  const property = fc.property(source, texts, fc.boolean(), (written, some, ignoreCase) => {
    let program;
    try {
      program = compilePattern(written, ignoreCase);
    } catch (error) {
      if (error instanceof PatternError) return;
      throw error;
    }
    const native = new RegExp(`^(?:${written})$`, ignoreCase ? "si" : "s");
    for (const text of [...some, ...shortSamples(program)])
      expect(matchPattern(program, text, { steps: 1e7 }) !== undefined, text).toBe(
        native.test(text),
      );
  });
  fc.assert(property, runs(2000));
});

test.each([
  "(a+)+",
  "(a|aa)+b",
  "(.*a){12}",
  "(?:(?=.*!).)*b",
  "(?:(?!.*z)a)*b",
  "(?:(?<=^a*)a)*b",
])("the work on %s grows no faster than the text", (source) => {
  const steps = (length) => {
    const budget = { steps: 1e9 };
    expect(match(source, `${"a".repeat(length)}!`, false, budget)).toBeUndefined();
    return 1e9 - budget.steps;
  };
  expect(steps(10_000)).toBeLessThan(steps(1000) * 11);
});

test("a match stops when the request's budget is spent", () => {
  expect(() => match(".*", "a".repeat(1000), false, { steps: 500 })).toThrow(BudgetExceeded);
});

test("common lookaheads and PCRE's spellings work", () => {
  expect([match("/((?!api/).*)", "/shop/a"), match("/((?!api/).*)", "/api/a")]).toEqual([
    ["shop/a"],
    undefined,
  ]);
  expect(match("(?i)/a/(?P<id>\\d+)(x)?", "/A/12")).toEqual(["12", ""]);
  expect(match("[à-ÿ]+", "É", true)).toEqual([]);
});

test.each([
  ["(a)\\1", "backreference"],
  ["(a*)*", "can be empty"],
  ["(?=(a))a", "captures inside"],
  ["(a{200}){200}", "too large"],
  ["a{99999999999}", "too large"],
  ["\\Aa", "\\A"],
  ["[[:alpha:]]", "POSIX"],
  ["a++", "nothing before it to repeat; write .*"],
  ["/help/(", "never closed; add a )"],
  ["/help/)", "never opened; remove it"],
  ["/[a", "never closed; add a ]"],
  ["[z-a]", "range that runs backwards"],
  ["a{5,2}", "count that runs backwards"],
  ["a\\", "ends with a lone"],
  ["(?<a>x)(?<a>y)", "the same name"],
  ["(?<1>x)", "use letters, digits and _"],
  ["(?>a)", "kind of group"],
])("%s is refused, with the reason", (source, reason) => {
  expect(() => compilePattern(source, false)).toThrow(reason);
});

/** What a careless or hostile caller puts where a value belongs, and each place in a schema to put it. */
import { createHash } from "node:crypto";
import { inspect } from "node:util";
import fc from "fast-check";
import { runs } from "../support/fuzz";
import { sampleOf } from "./sample-input";

/** JSON that `JSON.stringify` cannot write. */
class Written {
  constructor(readonly text: string) {}
}

const nested = (levels: number) => '{"a":['.repeat(levels / 2) + "]}".repeat(levels / 2);

/** It does not compress, and so outgrows a row of a PostgreSQL index. */
const LONG = Array.from({ length: 60 }, (_, index) =>
  createHash("sha256").update(`${index}`).digest("hex"),
).join("");

const NUMBERS = [0, -1, 0.5, 1e-9, 2 ** 15, 2 ** 31, 8.64e15, 2 ** 53 - 1, 1e21, -1e308];
const TEXTS = [
  ...["", " ", "a\0b", "\ud800", "a\udc00", "\u202e\ufeff\uffff", "İß\u0301ﬃ", "😀".repeat(31)],
  ...["a\r\nb: c", "\u001b[2J\u009b", "<b>\"'`", "=1+1", "%", "%00", "%ED%A0%80", "_\\", "../.."],
  ...["__proto__", "constructor", "(", "/(", "/:", "/\u2028é", "*", ",", "null", "{}", LONG],
  ...["0000-01-01T00:00:00Z", "9999-12-31T23:59:59-23:59", "9".repeat(30), "1e999", "-0.001"],
  ...NUMBERS.map(String),
];
const OTHERS = [
  ...[null, undefined, true, [], {}, [null], [[]], { toString: 1, length: 1e9 }],
  ...["1e999", '{"__proto__":{"a":1}}', '{"\\u0000":1}', nested(60), nested(20_000)].map(
    (text) => new Written(text),
  ),
];
/** React's encoding of an action's arguments carries more than JSON does. */
const cycle = {};
cycle.self = cycle;
const BEYOND_JSON = [Number.NaN, 10n ** 30n, new Date(Number.NaN), new Map([[1, 2]]), cycle];
const FOR_ACTIONS = [
  ...OTHERS.map((one) => (one instanceof Written ? JSON.parse(one.text) : one)),
  ...BEYOND_JSON,
];

export function toJson(body: unknown): string | undefined {
  const written: string[] = [];
  const text = JSON.stringify(body, (_, value) =>
    value instanceof Written ? `<written ${written.push(value.text) - 1}>` : value,
  );
  return text?.replace(/"<written (\d+)>"/g, (_, index) => written[index]);
}

/** The values for a place: those of its own type, which get past a schema most often, and the rest. */
function valuesFor({ path, schema }, isAction: boolean) {
  const isInUrl = !isAction && path[0] !== "body";
  if (isInUrl && path.length < 2) return { likely: [], others: [] };
  // A URL cannot hold half a surrogate pair, and no route matches an empty segment.
  const inUrl = TEXTS.filter((text) => text.isWellFormed() && (text || path[0] === "query"));
  if (isInUrl) return { likely: inUrl, others: [] };
  if (path.at(-1) === "(name)") return { likely: TEXTS, others: [] };
  const others = isAction ? FOR_ACTIONS : OTHERS;
  const [type] = [schema.type].flat();
  if (type === "string" && !schema.enum && !("const" in schema))
    return { likely: TEXTS, others: [1, ...others] };
  if (type === "number" || type === "integer") return { likely: NUMBERS, others: ["1", ...others] };
  return type
    ? { likely: [], others: [1, "constructor", ...others] }
    : { likely: [...TEXTS, ...NUMBERS], others };
}

const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** Each place that a schema allows, optional ones too. `put(value)` gives `base` with that one place changed. */
export function* placesIn(schema, base, known, path = []) {
  const forms = schema.oneOf ?? schema.anyOf;
  if (forms) {
    for (const [index, form] of forms.entries()) {
      const own = index === 0 ? base : sampleOf(form, known, path.at(-1));
      yield* placesIn(
        form,
        isObject(own) && isObject(base) ? { ...base, ...own } : own,
        known,
        path,
      );
    }
    return;
  }
  yield { path, schema, put: (value) => value };

  function* inside(name, inner, given, wrap) {
    const sample = given ?? sampleOf(inner, known, name);
    for (const place of placesIn(inner, sample, known, [...path, name]))
      yield { ...place, put: (value) => wrap(place.put(value)) };
  }
  const unlisted = Object.keys(isObject(base) ? base : {}).map((name) => [name, {}]);
  for (const [name, inner] of Object.entries({
    ...Object.fromEntries(unlisted),
    ...schema.properties,
  }))
    yield* inside(name, inner, base?.[name], (value) => ({ ...base, [name]: value }));
  if (schema.items) yield* inside(path.at(-1), schema.items, base?.[0], (value) => [value]);
  if (isObject(schema.additionalProperties)) {
    const member = sampleOf(schema.additionalProperties, known);
    yield { path: [...path, "(name)"], schema: {}, put: (name) => ({ ...base, [name]: member }) };
    yield* inside("a", schema.additionalProperties, member, (value) => ({ ...base, a: value }));
  }
}

function draw(cases, count) {
  const { seed, numRuns } = runs(count);
  if (cases.length <= numRuns) return cases;
  const some = fc.shuffledSubarray(cases, { minLength: numRuns, maxLength: numRuns });
  return fc.sample(some, { seed: seed + cases.length, numRuns: 1 })[0];
}

/** Some of all the pairs of a place, by its index, and a value: three in four have the place's own type. */
export function drawCases(places, isAction, count) {
  const cases = { likely: [], others: [] };
  for (const [index, place] of places.entries()) {
    for (const [kind, values] of Object.entries(valuesFor(place, isAction)))
      cases[kind].push(...values.map((value) => ({ index, value })));
  }
  return [...draw(cases.likely, count * 0.75), ...draw(cases.others, count * 0.25)];
}

export function describeFault(where, { path }, value, error) {
  const shown = inspect(value, { maxStringLength: 40, depth: 1, breakLength: 200 });
  const cause = String(error?.message).trim().split("\n").at(-1);
  return `${where}, with ${shown} at ${path.join(".")}: ${cause.slice(0, 200)}`;
}

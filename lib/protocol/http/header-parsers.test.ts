/** Each reader of a header against a model of its grammar, and against text that follows none. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { variantKey } from "@/lib/edge/cache/cache-key";
import { headerSoup, runs } from "@/test/support/fuzz";
import { cachePolicy } from "../cache/cache-policy";
import { responseTags } from "../cache/tags";
import { LIMITS } from "../limits";
import { parseCacheControl, withoutDirectives } from "./cache-control";
import { chooseEncoding } from "./compression";
import { cookieValue, withoutDashboardCookies, withoutDisguisedCookies } from "./cookies";
import { decodeHeader, encodeHeader } from "./headers";
import { parseHttpDate } from "./http-date";
import { parseTargetedField } from "./targeted-field";

const NOW_MS = Date.UTC(2030, 0);
const FETCH = {
  capacityBytes: 1e6,
  isAuthorized: false,
  requestedAtMs: NOW_MS,
  receivedAtMs: NOW_MS,
};
const NAMES = ["max-age", "s-maxage", "stale-while-revalidate", "public", "no-cache", "ext"];

const check = (...property) => fc.assert(fc.property(...property), runs(300));
const space = fc.constantFrom("", " ", "\t ");
const profile = fc.constantFrom("vercel", "standard");
const decide = (name, headers) =>
  cachePolicy(name).storageDecision({ status: 200, headers }, FETCH);
const control = headerSoup([...NAMES, "max-age=60", "s-maxage=", "60", "-1", "9".repeat(400)]);
const argument = fc.oneof(
  fc.constant(""),
  fc.nat().map(String),
  fc.constantFrom('"a, private"', '"x=1"', '"\\", no-store"', '"5"'),
);

test("Cache-Control is read as it was written, and the first of a repeated directive counts", () => {
  const directive = fc.tuple(fc.constantFrom(...NAMES), argument, fc.boolean(), space);
  check(fc.array(directive), (directives) => {
    const expected = new Map();
    const written = directives.map(([name, value, isUpper, gap]) => {
      if (!expected.has(name)) expected.set(name, value.replace(/^"|"$/g, ""));
      return `${gap}${isUpper ? name.toUpperCase() : name}${value && "="}${value}${gap}`;
    });
    expect(parseCacheControl(written.join(","))).toEqual(expected);
    expected.delete("s-maxage");
    expect(parseCacheControl(withoutDirectives(written.join(","), ["s-maxage"]))).toEqual(expected);
  });
});

test("no text before it can hide `private`, and any lifetime is within the limit", () => {
  check(profile, control, control, (name, text, age) => {
    expect(decide(name, { "cache-control": `${text}, private` }).store).toBe(false);
    const { terms } = decide(name, { "cache-control": `${text}, max-age=5`, age });
    for (const seconds of Object.values(terms?.lifetime ?? {}))
      expect(seconds >= 0 && seconds <= LIMITS.lifetimeSeconds, `${seconds}`).toBe(true);
    expect(terms?.initialAgeSeconds ?? 0).toBeGreaterThanOrEqual(0);
  });
});

test("a targeted field is read whole or not at all", () => {
  const member = fc.tuple(fc.constantFrom(...NAMES), argument, fc.constantFrom("", ";p=1", "; q"));
  check(fc.array(member, { minLength: 1 }), space, control, (members, gap, noise) => {
    const text = members
      .map(([name, value, parameter]) => `${name}${value && "="}${value}${parameter}`)
      .join(`${gap},${gap}`);
    expect(parseTargetedField(text)).toEqual(new Map(members));
    expect(parseTargetedField(`${noise},`)).toBeUndefined();
  });
});

test.each([
  ["max-age=60.0", { "max-age": "0.5" }],
  [`private, max-age=${"9".repeat(400)}`, { private: "", "max-age": "9".repeat(15) }],
  ["no-store, max-age=5, no-store=?0", { "max-age": "5" }],
  ["max-age=(5)", { "max-age": "()" }],
  [" ", undefined],
  ["Max-Age=5", undefined],
])("an odd value in a targeted field gives no false lifetime (%#)", (text, expected) => {
  const directives = parseTargetedField(text);
  expect(directives && Object.fromEntries(directives)).toEqual(expected);
});

test("two requests share a key only if they agree in every field that Vary names", () => {
  const FIELDS = ["a", "b", "constructor", "__proto__"];
  const value = fc.constantFrom(undefined, "", "1", "1, 1", "b:1", "1".repeat(17_000));
  const request = fc
    .tuple(...FIELDS.map(() => value))
    .map((values) => Object.fromEntries(FIELDS.map((name, index) => [name, values[index]])));
  const noise = headerSoup(["x", "*a"]);
  check(profile, fc.subarray(FIELDS), noise, request, request, (name, named, other, one, two) => {
    const vary = [
      other.replace(/[ab*]/gi, "x"),
      ...named.map((field) => ` ${field.toUpperCase()}`),
    ];
    const { terms } = decide(name, { "cache-control": "max-age=5", vary });
    const key = (headers) => variantKey("base", terms.vary, headers);
    expect(key(one) === key(two)).toBe(named.every((field) => one[field] === two[field]));
  });
});

test("the dashboard's cookie is taken out of any Cookie header, and the visitor's own stay", () => {
  const noise = headerSoup(["selvedge", ".", "__Secure-", "a=1", "Selvedge.x=1"]);
  const prefix = fc.constantFrom("", "__Secure-", "__Host-");
  check(noise, noise, space, prefix, (before, after, gap, secure) => {
    const header = `${before};${gap}${secure}selvedge.session=SECRET;${gap}own="b=c";${after}`;
    const kept = withoutDashboardCookies(header);
    expect(kept).not.toContain("SECRET");
    expect(cookieValue(kept, "own")).toBe('"b=c"');
  });
});

test("an encoding is chosen only if the visitor takes it", () => {
  const offer = fc.tuple(
    fc.constantFrom("br", "gzip", "zstd", "*"),
    fc.constantFrom(0, 0.001, 0.5, 1),
  );
  const offers = fc.uniqueArray(offer, { selector: ([name]) => name });
  check(offers, space, headerSoup(["q=", "x", "NaN"]), (list, gap, noise) => {
    const header = list.map(([name, q]) => `${name.toUpperCase()}${gap};${gap}q=${q}`).join();
    const weights = new Map(list);
    const weight = (name) => weights.get(name) ?? weights.get("*") ?? 0;
    const chosen = chooseEncoding({ "accept-encoding": `x${noise.replaceAll("*", "")},${header}` });
    expect(chosen ? weight(chosen) : 0).toBe(Math.max(weight("br"), weight("gzip")));
    expect(chosen && weight(chosen)).not.toBe(0);
  });
});

test("a date is read in each of its three forms, and other text is no date", () => {
  const DAYS = ["Sun", "Mon", "Tues", "Wednes", "Thurs", "Fri", "Satur"];
  const second = fc.integer({ min: Date.UTC(1990, 0) / 1000, max: Date.UTC(2070, 0) / 1000 });
  check(second, headerSoup(["0", "2030", "Jan", "GMT", "00:00:00"]), (seconds, noise) => {
    const date = new Date(seconds * 1000);
    const [name, day, month, year, time] = date.toUTCString().replace(",", "").split(" ");
    for (const form of [
      date.toUTCString(),
      `${DAYS[date.getUTCDay()]}day, ${day}-${month}-${year.slice(2)} ${time} GMT`,
      `${name} ${month} ${day.replace(/^0/, " ")} ${time} ${year}`,
    ])
      expect(parseHttpDate(form, NOW_MS)).toBe(date.getTime());
    expect(parseHttpDate(noise, NOW_MS)).toBeUndefined();
  });
});

test("text survives a header, and a response's tags are within the limits whatever it sends", () => {
  const tags = headerSoup(["é", "%", "%2C", "%E0", "a".repeat(200), "a,b,".repeat(70)]);
  check(fc.string({ unit: "binary" }), tags, tags, (text, plain, encoded) => {
    expect(decodeHeader(encodeHeader(text))).toBe(text);
    for (const tag of responseTags({ "vercel-cache-tag": plain, "x-selvedge-tags": encoded })
      .tags) {
      expect(tag).toMatch(/^[^,]+$/);
      expect([...tag].length).toBeLessThanOrEqual(LIMITS.tagCharacters);
    }
  });
});

test("a cookie that only trimming would give a __Host- name is dropped", () => {
  expect(withoutDisguisedCookies("a=1; \xa0__Host-s=planted; __Host-s=own")).toBe(
    "a=1; __Host-s=own",
  );
});

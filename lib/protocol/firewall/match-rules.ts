/**
 * Finds the rules that a request matches. Each group of conditions is one bit. Each part of a request
 * gives the groups that it leaves possible, and the groups that all parts leave have matched.
 */

import { LRUCache } from "lru-cache";
import { AddressRanges } from "../http/address-ranges";
import type { Client } from "../http/client";
import { type Budget, BudgetExceeded, matchPattern } from "../pattern/match";
import { compileConditionPattern } from "./conditions";
import type { FirewallCondition, FirewallRule } from "./config";
import { HeaderPicker, type Picked, type PickedStart } from "./header-picker";
import {
  cookieValues,
  type FirewallRequest,
  headerValues,
  LINE_READERS,
  LOCATION_MEMBERS,
  spellPath,
} from "./request";
import { conditionValues } from "./values";

/** A set of groups, 32 to a number. It is never changed once it has been returned. */
export type Groups = readonly number[];

/** Searching text is about this many times cheaper than a step of a pattern, for each character. */
const CHARACTERS_PER_STEP = 16;

interface Test {
  group: number;
  /** Takes a value in lower case. */
  accepts(value: string, budget: Budget): boolean;
  isNegated: boolean;
  /** Of several values, one is enough to restrict a request, but it takes all to let it bypass. */
  needsAll: boolean;
}

/** The conditions on one thing, such as the path or one header. */
interface Field<From> {
  read(from: From): readonly string[];
  tests: Test[];
  /** Set if a test is a pattern. It starts the field's keys in `judged`. */
  cacheKey: string | undefined;
  ifAbsent: Groups | undefined;
}

type Location = ReturnType<FirewallRequest["locate"]>;
type HeaderField = Field<string[]>;

/** What a request's headers and cookies leave, and each by itself, so that the next request pays only for what differs. */
export interface HeaderMatches {
  groups: Groups;
  present: (Picked<HeaderField> & { groups?: Groups })[];
  byAbsent: Groups;
  start: PickedStart<HeaderField>;
}

/** What the fields with patterns made of recent values, for all projects. Most clients share a few user agents. */
const judged = new LRUCache<string, Groups>({
  maxSize: 4 * 1024 * 1024,
  maxEntrySize: 32 * 1024,
  sizeCalculation: (groups, key) => 200 + 2 * key.length + 8 * groups.length,
});
let cachedFields = 0;

const asNumber = (text: string) => (text.trim() === "" ? Number.NaN : Number(text));

function comparison(condition: FirewallCondition): Test["accepts"] {
  const { type, op } = condition;
  const given = conditionValues(condition);
  if (op === "re") {
    const program = compileConditionPattern(given[0] ?? "");
    return (value, budget) =>
      value.includes(program.needle) && matchPattern(program, value, budget) !== undefined;
  }
  const all = given.map((one) => (type === "path" ? spellPath(one) : one).toLowerCase());
  const [text = ""] = all;
  const bound = Number(text);
  // Most origins, and a static deployment, serve one page with and without a last slash.
  const whole = (one: string) => (type === "path" && one.endsWith("/") ? one.slice(0, -1) : one);
  const bare = whole(text);
  switch (op) {
    case "eq":
    case "neq":
      return (value) => whole(value) === bare;
    case "inc":
    case "ninc": {
      const listed = new Set(all.map(whole));
      return (value) => listed.has(whole(value));
    }
    case "pre":
      return (value) => value.startsWith(text) || value === bare;
    case "suf":
      return (value) => value.endsWith(text);
    case "sub":
      return (value) => value.includes(text);
    case "ex":
    case "nex":
      return () => true;
    case "gt":
      return (value) => asNumber(value) > bound;
    case "gte":
      return (value) => asNumber(value) >= bound;
    case "lt":
      return (value) => asNumber(value) < bound;
    case "lte":
      return (value) => asNumber(value) <= bound;
  }
}

function isNegated({ op, neg = false }: FirewallCondition): boolean {
  return neg !== (op === "neq" || op === "ninc" || op === "nex");
}

function fieldIn<From>(
  fields: Map<string, Field<From>>,
  name: string,
  read: Field<From>["read"],
): Field<From> {
  const field = fields.get(name) ?? { read, tests: [], cacheKey: undefined, ifAbsent: undefined };
  fields.set(name, field);
  return field;
}

function spend(budget: Budget, steps: number): void {
  budget.steps -= steps;
  if (budget.steps < 0) throw new BudgetExceeded();
}

function holds({ accepts, isNegated, needsAll }: Test, values: string[], budget: Budget): boolean {
  for (const value of values) {
    spend(budget, 1 + Math.floor(value.length / CHARACTERS_PER_STEP));
    if ((accepts(value, budget) !== isNegated) !== needsAll) return !needsAll;
  }
  return values.length === 0 ? isNegated : needsAll;
}

function drop(groups: number[], group: number): void {
  groups[group >> 5] = (groups[group >> 5] as number) & ~(1 << group);
}

function narrow(groups: number[], others: Groups): void {
  for (let at = 0; at < groups.length; at++)
    groups[at] = (groups[at] as number) & (others[at] as number);
}

export class RuleMatcher {
  /** For each group, the place of its rule. */
  private readonly owners: number[] = [];
  private readonly all: Groups;
  private readonly lineFields = new Map<string, Field<FirewallRequest>>();
  private readonly locationFields = new Map<string, Field<Location>>();
  private readonly headerFields = new Map<string, HeaderField>();
  private readonly picker = new HeaderPicker<HeaderField>();
  private readonly addressTests: { group: number; isNegated: boolean }[] = [];
  private readonly addresses: AddressRanges<{ range: string; test: object }>;

  constructor(rules: readonly FirewallRule[]) {
    const ranges: { range: string; test: object }[] = [];
    const add = (condition: FirewallCondition, group: number, needsAll: boolean) => {
      const { type, op } = condition;
      if (type === "ip_address") {
        const test = { group, isNegated: isNegated(condition) };
        this.addressTests.push(test);
        for (const range of conditionValues(condition)) ranges.push({ range, test });
        return;
      }
      const field = this.fieldOf(type, condition.key?.toLowerCase() ?? "");
      const accepts = comparison(condition);
      field.tests.push({ group, accepts, isNegated: isNegated(condition), needsAll });
      if (op === "re") field.cacheKey ??= `${cachedFields++} `;
    };
    for (const [place, { conditionGroup, action }] of rules.entries()) {
      for (const { conditions } of conditionGroup) {
        const group = this.owners.push(place) - 1;
        for (const one of conditions) add(one, group, action.mitigate.action === "bypass");
      }
    }
    this.addresses = new AddressRanges(ranges, ({ range }) => range);
    const all: number[] = Array.from({ length: Math.ceil(this.owners.length / 32) }, () => 0);
    for (const group of this.owners.keys()) all[group >> 5] = (all[group >> 5] ?? 0) | (1 << group);
    this.all = all;
  }

  get readsLocation(): boolean {
    return this.locationFields.size > 0;
  }

  /** Each of these gives the groups that one part of a request leaves possible, or throws `BudgetExceeded`. */
  leftByLine(request: FirewallRequest, budget: Budget): Groups {
    return this.leftByAll(this.lineFields.values(), request, budget);
  }

  leftByLocation(location: Location, budget: Budget): Groups {
    return this.leftByAll(this.locationFields.values(), location, budget);
  }

  leftByHeaders(text: string, budget: Budget, last?: HeaderMatches): HeaderMatches {
    const start = this.picker.pickStart(text, last?.start);
    if (last) last.start = start;
    const present: HeaderMatches["present"] = this.picker.pick(text, start);
    let hasSameFields = last?.present.length === present.length;
    let hasSameValues = hasSameFields;
    for (let at = 0; last && hasSameFields && at < present.length; at++) {
      hasSameFields = present[at]?.field === last.present[at]?.field;
      hasSameValues &&= hasSameFields && present[at]?.sent === last.present[at]?.sent;
    }
    if (last && hasSameValues) return last;

    const absent = () =>
      [...this.headerFields.values()].filter(
        (field) => !present.some((one) => one.field === field),
      );
    const byAbsent = last && hasSameFields ? last.byAbsent : this.leftByAll(absent(), [], budget);
    const groups = byAbsent.slice();
    for (const one of present) {
      const { field, sent } = one;
      one.groups =
        last?.present.find((old) => old.field === field && old.sent === sent)?.groups ??
        this.leftByField(field, sent.split("\n"), budget);
      narrow(groups, one.groups);
    }
    return { groups, present, byAbsent, start };
  }

  leftByAddress(client: Client): Groups {
    if (this.addressTests.length === 0) return this.all;
    const left = this.all.slice();
    const holding = this.addresses.holding(client);
    const inside = holding.length > 0 ? new Set(holding.map(({ test }) => test)) : undefined;
    for (const test of this.addressTests)
      if ((inside?.has(test) ?? false) === test.isNegated) drop(left, test.group);
    return left;
  }

  /** The places of the rules with a group that every part has left, in order. */
  matched(line: Groups, headers: Groups, address: Groups, location: Groups = this.all): number[] {
    const places: number[] = [];
    let last = -1;
    for (let at = 0; at < line.length; at++) {
      let word = (line[at] ?? 0) & (headers[at] ?? 0) & (address[at] ?? 0) & (location[at] ?? 0);
      for (; word !== 0; word &= word - 1) {
        const place = this.owners[32 * at + 31 - Math.clz32(word & -word)] as number;
        if (place !== last) places.push(place);
        last = place;
      }
    }
    return places;
  }

  private fieldOf(type: Exclude<FirewallCondition["type"], "ip_address">, key: string) {
    // HTTP/2 has no such line, and an absolute target outranks it.
    if (type === "header" && key === "host")
      return fieldIn(this.lineFields, "Host", ({ head }) => [head.line.host]);
    switch (type) {
      case "header":
      case "user_agent":
      case "cookie": {
        const [kind, name] =
          type === "user_agent" ? (["header", "user-agent"] as const) : [type, key];
        const isKnown = this.headerFields.has(`${kind} ${name}`);
        const read = kind === "cookie" ? cookieValues : headerValues.bind(null, name);
        const field = fieldIn(this.headerFields, `${kind} ${name}`, read);
        if (!isKnown) this.picker.add(kind, name, field);
        return field;
      }
      case "geo_continent":
      case "geo_country":
      case "geo_country_region":
      case "geo_city":
      case "geo_as_number":
        return fieldIn(this.locationFields, type, (location) => {
          const value = location[LOCATION_MEMBERS[type]];
          return value ? [String(value)] : [];
        });
      default:
        return fieldIn(this.lineFields, `${type} ${key}`, (one) => LINE_READERS[type](one, key));
    }
  }

  private leftByAll<From>(fields: Iterable<Field<From>>, from: From, budget: Budget): Groups {
    const left = this.all.slice();
    for (const field of fields) narrow(left, this.leftByField(field, from, budget));
    return left;
  }

  private leftByField<From>(field: Field<From>, from: From, budget: Budget): Groups {
    const values = field.read(from);
    spend(budget, this.all.length);
    if (values.length === 0) {
      field.ifAbsent ??= this.test(field, values, budget);
      return field.ifAbsent;
    }
    if (!field.cacheKey || values.length > 1) return this.test(field, values, budget);
    const key = field.cacheKey + values[0];
    let left = judged.get(key);
    if (!left) {
      left = this.test(field, values, budget);
      // A copy, since a value that was cut from a request would keep all of it alive.
      judged.set(structuredClone(key), left);
    }
    return left;
  }

  private test({ tests }: Field<never>, values: readonly string[], budget: Budget): Groups {
    const left = this.all.slice();
    const lower = values.map((value) => value.toLowerCase());
    for (const test of tests) if (!holds(test, lower, budget)) drop(left, test.group);
    return left;
  }
}

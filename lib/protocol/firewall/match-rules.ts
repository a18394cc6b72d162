/**
 * Finds the rules that a request matches. Each group of conditions is one bit. Each part of a request
 * gives the groups that it leaves possible, and the groups that all parts leave have matched.
 */

import { LRUCache } from "lru-cache";
import { AddressRanges } from "../http/address-ranges";
import type { Client } from "../http/client";
import { type Budget, BudgetExceeded, matchPattern } from "../pattern/match";
import { compileConditionPattern, conditionValues } from "./conditions";
import type { FirewallCondition, FirewallRule } from "./config";
import { type FirewallRequest, type Part, readerOf, spellPath } from "./request";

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
interface Field {
  read(request: FirewallRequest): readonly string[];
  tests: Test[];
  /** Set if a test is a pattern. It starts the field's keys in `judged`. */
  cacheKey: string | undefined;
  ifAbsent?: Groups;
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
  switch (op) {
    case "eq":
    case "neq":
      return (value) => value === text;
    case "inc":
    case "ninc": {
      const listed = new Set(all);
      return (value) => listed.has(value);
    }
    case "pre":
      return (value) => value.startsWith(text);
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

function holds({ accepts, isNegated, needsAll }: Test, values: string[], budget: Budget): boolean {
  for (const value of values) {
    budget.steps -= 1 + value.length / CHARACTERS_PER_STEP;
    if (budget.steps < 0) throw new BudgetExceeded();
    if ((accepts(value, budget) !== isNegated) !== needsAll) return !needsAll;
  }
  return values.length === 0 ? isNegated : needsAll;
}

function drop(groups: number[], group: number): void {
  groups[group >> 5] = (groups[group >> 5] as number) & ~(1 << group);
}

export class RuleMatcher {
  /** For each group, the place of its rule. */
  private readonly owners: number[] = [];
  private readonly all: Groups;
  private readonly fields: Record<Part, Field[]> = { line: [], headers: [], location: [] };
  private readonly addressTests: { group: number; isNegated: boolean }[] = [];
  private readonly addresses: AddressRanges<{ range: string; test: object }>;

  constructor(rules: readonly FirewallRule[]) {
    const known = new Map<string, Field>();
    const ranges: { range: string; test: object }[] = [];
    const add = (condition: FirewallCondition, group: number, needsAll: boolean) => {
      const { type, op } = condition;
      if (type === "ip_address") {
        const test = { group, isNegated: isNegated(condition) };
        this.addressTests.push(test);
        for (const range of conditionValues(condition)) ranges.push({ range, test });
        return;
      }
      const key = condition.key?.toLowerCase() ?? "";
      let field = known.get(`${type} ${key}`);
      if (!field) {
        const [part, read] = readerOf(type, key);
        field = { read: (request) => read(request, key), tests: [], cacheKey: undefined };
        known.set(`${type} ${key}`, field);
        this.fields[part].push(field);
      }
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

  reads(part: Part): boolean {
    return this.fields[part].length > 0;
  }

  /** The groups that one part of a request leaves possible. Throws `BudgetExceeded`. */
  leftBy(part: Part, request: FirewallRequest, budget: Budget): Groups {
    const left = this.all.slice();
    for (const field of this.fields[part]) {
      const own = this.leftByField(field, field.read(request), budget);
      for (let at = 0; at < left.length; at++)
        left[at] = (left[at] as number) & (own[at] as number);
    }
    return left;
  }

  leftByAddress(client: Client): Groups {
    if (this.addressTests.length === 0) return this.all;
    const left = this.all.slice();
    const inside = new Set(this.addresses.holding(client).map(({ test }) => test));
    for (const test of this.addressTests)
      if (inside.has(test) === test.isNegated) drop(left, test.group);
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

  private leftByField(field: Field, values: readonly string[], budget: Budget): Groups {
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

  private test({ tests }: Field, values: readonly string[], budget: Budget): Groups {
    const left = this.all.slice();
    const lower = values.map((value) => value.toLowerCase());
    for (const test of tests) if (!holds(test, lower, budget)) drop(left, test.group);
    return left;
  }
}

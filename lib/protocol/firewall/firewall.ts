/** Decides what a firewall does to a request: its IP blocks, and then its rules in order. The edge and replay both run it. */

import { AddressRanges } from "../http/address-ranges";
import type { Client } from "../http/client";
import { type HeaderLines, RequestHead, type RequestLine } from "../http/request-head";
import { hostnameOf } from "../http/url-text";
import { LIMITS } from "../limits";
import type { Budget } from "../pattern/match";
import {
  FIREWALL_EFFECTS,
  type FirewallEffect,
  type FirewallMatch,
} from "../traffic/firewall-counts";
import type {
  FirewallRule,
  IpBlock,
  LiveFirewall,
  Mitigation,
  RateLimit,
  SystemBypass,
} from "./config";
import { type Groups, type HeaderMatches, RuleMatcher } from "./match-rules";
import { type FirewallRequest, imageSourceLine } from "./request";
import { ALL_HOSTS, DURATION_SECONDS } from "./values";

/** One project's counts. A `name` stands for a rule, and a `key` for a client. Waits are in milliseconds. */
export interface Counters {
  /** Counts a request, and returns 0 if it is within the limit, or else the wait until one would be. */
  take(name: string, key: string, limit: RateLimit, nowMs: number): number;
  /** Makes a verdict stick. */
  hold(name: string, key: string, forMs: number, nowMs: number): void;
  /** How much longer a verdict sticks, or 0. */
  held(name: string, key: string, nowMs: number): number;
}

export interface Verdict {
  /** The blocks and rules that had a say, in order. */
  matches: readonly FirewallMatch[];
  /** Set if the request may not go on. The last of `matches` decided so. */
  stop?:
    | { action: "deny" }
    | { action: "rate_limit"; retryAfterSeconds: number }
    | { action: "redirect"; status: 301 | 307; location: string };
}

type Block = Pick<IpBlock, "id" | "hostname" | "action">;

/** Where a caller keeps what a request line matches, for as long as the line, the site and the region are the same. */
export interface LineMatches {
  /** `bySource` is what an image's source leaves. */
  matched?: { serial: number; groups: Groups; bySource?: Groups };
}

/** Where a caller keeps what a connection's client, headers and location match. */
export interface SenderMatches {
  serial?: number;
  byClient?: { of: Client; groups: Groups; blocks: Block[]; bypasses: SystemBypass[] };
  fields?: HeaderLines;
  byHeaders?: HeaderMatches;
  byLocation?: { of: object; groups: Groups };
}

export interface Judging {
  /** Without them no request is over a limit, and no verdict sticks. */
  counters?: Counters;
  nowMs?: number;
  /** Lowers the work that matching may take. */
  maxSteps?: number;
  line?: LineMatches;
  sender?: SenderMatches;
}

interface Rule extends Mitigation {
  /** The names of its counts and of its holds. They change with what the rule does, and with nothing else. */
  counts: string;
  holds: string;
  holdMs: number;
  /** The header of each of its keys, with nothing for the address. */
  keys: (string | undefined)[];
  as: Record<FirewallEffect, FirewallMatch>;
}

const MAX_REDIRECTS_FOLLOWED = 20;
const DENY = { action: "deny" } as const;
const NOTHING: Verdict = { matches: [] };

/** FNV-1a. */
function fingerprint(value: unknown): number {
  const text = JSON.stringify(value);
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}

function compileRule({ id, conditionGroup, action: { mitigate } }: FirewallRule): Rule {
  const { action, rateLimit, redirect, actionDuration } = mitigate;
  const counts = `${id} ${fingerprint([conditionGroup, mitigate])}`;
  const effects = FIREWALL_EFFECTS.map((action) => [action, { id, action }]);
  return {
    action,
    rateLimit,
    redirect,
    counts,
    holds: `${counts} held`,
    holdMs: actionDuration ? DURATION_SECONDS[actionDuration] * 1000 : 0,
    keys: (rateLimit?.keys ?? ["ip"]).map((key) => key.split(":")[1]?.toLowerCase()),
    as: Object.fromEntries(effects),
  };
}

/** A request that lacks the header counts by its address, or one such client could shut out all the others. */
function keyOf({ keys }: Rule, { client, head }: FirewallRequest): string {
  let key = "";
  for (const name of keys) {
    // The first line alone, so that a second one does not make a new client.
    const value = name && head.lines(name)[0];
    const part = value ? `=${value.toLowerCase()}` : client.subscriber;
    key = key ? `${key}\n${part}` : part;
  }
  return key;
}

export function isForHost({ hostname }: { hostname: string }, { host }: RequestLine): boolean {
  return hostname === ALL_HOSTS || hostname === hostnameOf(host);
}

/** Where a redirect leads, if that is on the same host. */
function lineAt(location: string, from: RequestLine): RequestLine | undefined {
  const url = new URL(location, `${from.scheme}://here.invalid`);
  if (location[0] !== "/" && url.hostname !== hostnameOf(from.host)) return undefined;
  // A site may send HTTP back to HTTPS.
  const scheme = from.scheme === "https" ? "https" : url.protocol.slice(0, -1);
  return { ...from, scheme, target: url.pathname + url.search };
}

/** A site may add or remove a last slash, by a redirect of its own. */
function isSamePage(one: RequestLine, other: RequestLine): boolean {
  const page = ({ scheme, target }: RequestLine) => scheme + target.replace(/\/?(\?|$)/, "$1");
  return page(one) === page(other);
}

/** Of two blocks of one range, the one that denies is found first. */
export function sortBlocks(ips: IpBlock[]): AddressRanges<IpBlock> {
  const denies = ({ action }: IpBlock) => Number(action === "deny");
  return new AddressRanges(
    ips.toSorted((one, other) => denies(one) - denies(other)),
    ({ ip }) => ip,
  );
}

function withPlace(places: number[], place: number): number[] {
  return places.includes(place) ? places : [...places, place].sort((one, other) => one - other);
}

let compiled = 0;

export class Firewall {
  /** Tells its remembered matches from those of the firewall before it. */
  private readonly serial = ++compiled;
  private lastLine = { serial: this.serial, groups: [] as Groups };
  private readonly blocks: AddressRanges<Block>;
  private readonly bypasses: AddressRanges<SystemBypass>;
  private readonly matcher: RuleMatcher;
  private readonly rules: Rule[];
  /** The places of the rules whose verdict sticks. */
  private readonly lasting: number[];

  constructor(
    { rules, ips, bypasses }: LiveFirewall,
    blocks: AddressRanges<Block> = sortBlocks(ips),
  ) {
    this.blocks = blocks;
    this.bypasses = new AddressRanges(bypasses, ({ ip }) => ip);
    this.matcher = new RuleMatcher(rules);
    this.rules = rules.map(compileRule);
    this.lasting = this.rules.flatMap(({ holdMs }, place) => (holdMs > 0 ? place : []));
  }

  /** Throws `BudgetExceeded` if matching takes too long, and has then counted nothing. */
  judge(request: FirewallRequest, judging: Judging = {}): Verdict {
    const { nowMs = 0, maxSteps = LIMITS.firewallSteps, line = {}, sender = {} } = judging;
    const { client, head } = request;
    const { matcher } = this;
    if (sender.serial !== this.serial) {
      sender.serial = this.serial;
      sender.byClient = sender.byHeaders = sender.byLocation = undefined;
    }
    if (sender.byClient?.of !== client) {
      const [blocks, bypasses] = [this.blocks.holding(client), this.bypasses.holding(client)];
      sender.byClient = { of: client, groups: matcher.leftByAddress(client), blocks, bypasses };
    }
    const { groups: byAddress, blocks, bypasses } = sender.byClient;

    const matches: FirewallMatch[] = [];
    for (const block of blocks) {
      if (!isForHost(block, head.line)) continue;
      matches.push({ id: block.id, action: block.action });
      if (block.action === "deny") return { matches, stop: DENY };
      if (block.action === "bypass") return { matches };
    }

    const budget = { steps: maxSteps };
    if (line.matched?.serial !== this.serial) line.matched = this.matchLine(request, budget);
    if (sender.fields !== head.fields || !sender.byHeaders) {
      sender.byHeaders = matcher.leftByHeaders(head.fields.text, budget, sender.byHeaders);
      sender.fields = head.fields;
    }
    const location = matcher.readsLocation && request.locate();
    if (location && sender.byLocation?.of !== location)
      sender.byLocation = { of: location, groups: matcher.leftByLocation(location, budget) };
    const [byHeaders, byLocation] = [sender.byHeaders.groups, sender.byLocation?.groups];
    let places = matcher.matched(line.matched.groups, byHeaders, byAddress, byLocation);
    if (places.some((place) => this.rules[place]?.redirect)) {
      const matchedAt = (other: RequestLine) =>
        matcher.matched(this.leftAt(other, request, budget), byHeaders, byAddress, byLocation);
      places = places.filter((place) => !this.leadsBack(place, head.line, matchedAt));
    }
    const { bySource } = line.matched;
    if (bySource)
      places = this.withDenial(places, matcher.matched(bySource, byHeaders, byAddress, byLocation));

    const isExempt = bypasses.some(
      (bypass) => isForHost(bypass, head.line) && nowMs < (bypass.expiresAtMs ?? Infinity),
    );
    return this.act(request, places, matches, isExempt ? undefined : judging.counters, nowMs);
  }

  private act(
    request: FirewallRequest,
    matched: number[],
    matches: FirewallMatch[],
    counters: Counters | undefined,
    nowMs: number,
  ): Verdict {
    // A verdict that sticks keeps its rule's place, whatever the client asks for next.
    let places = matched;
    let heldMs: Map<number, number> | undefined;
    for (const place of this.lasting) {
      const rule = this.rules[place] as Rule;
      const ms = counters?.held(rule.holds, keyOf(rule, request), nowMs);
      if (!ms) continue;
      heldMs = (heldMs ?? new Map()).set(place, ms);
      places = withPlace(places, place);
    }

    for (const place of places) {
      const rule = this.rules[place] as Rule;
      const { rateLimit, redirect, holdMs } = rule;
      let effect: FirewallEffect = rule.action;
      let waitMs = heldMs?.get(place) ?? 0;
      if (!waitMs && counters && (rateLimit || holdMs)) {
        const key = keyOf(rule, request);
        waitMs = rateLimit ? counters.take(rule.counts, key, rateLimit, nowMs) : holdMs;
        if (waitMs && holdMs) {
          counters.hold(rule.holds, key, holdMs, nowMs);
          waitMs = Math.max(waitMs, holdMs);
        }
      }
      if (rateLimit) effect = waitMs ? (rateLimit.action ?? "rate_limit") : "allow";
      matches.push(rule.as[effect]);
      if (effect === "bypass") break;
      if (effect === "deny") return { matches, stop: DENY };
      if (effect === "rate_limit")
        return { matches, stop: { action: effect, retryAfterSeconds: Math.ceil(waitMs / 1000) } };
      if (redirect) {
        const { permanent, location } = redirect;
        return { matches, stop: { action: "redirect", status: permanent ? 301 : 307, location } };
      }
    }
    return matches.length > 0 ? { matches } : NOTHING;
  }

  /** Adds the rule that would deny an image's source, or the optimiser would hand out what the site hides. */
  private withDenial(places: number[], ofSource: number[]): number[] {
    const actionAt = (place: number) => this.rules[place]?.action;
    const first = ofSource.find((one) => actionAt(one) === "deny" || actionAt(one) === "bypass");
    return first !== undefined && actionAt(first) === "deny" ? withPlace(places, first) : places;
  }

  private matchLine(request: FirewallRequest, budget: Budget): NonNullable<LineMatches["matched"]> {
    const groups = this.matcher.leftByLine(request, budget);
    const source = imageSourceLine(request.head.line);
    if (source)
      return { serial: this.serial, groups, bySource: this.leftAt(source, request, budget) };
    // Most lines leave the same groups, and one copy of those stays in the processor's cache.
    const isSame = this.lastLine.groups.every((word, at) => word === groups[at]);
    if (!isSame || this.lastLine.groups.length === 0)
      this.lastLine = { serial: this.serial, groups };
    return this.lastLine;
  }

  private leftAt(line: RequestLine, request: FirewallRequest, budget: Budget): Groups {
    const moved = { ...request, head: new RequestHead(line, request.head.fields) };
    return this.matcher.leftByLine(moved, budget);
  }

  /** Whether a rule redirects to the page that was asked for, at once or by way of other rules. It is then skipped. */
  private leadsBack(
    place: number,
    asked: RequestLine,
    matchedAt: (line: RequestLine) => number[],
  ): boolean {
    let { redirect } = this.rules[place] as Rule;
    let at = asked;
    for (let followed = 0; redirect && followed < MAX_REDIRECTS_FOLLOWED; followed++) {
      const next = lineAt(redirect.location, at);
      if (!next) return false;
      if (isSamePage(next, asked)) return true;
      at = next;
      const decides = (rule: Rule | undefined) =>
        rule?.redirect
          ? !isSamePage(lineAt(rule.redirect.location, next) ?? asked, next)
          : rule?.action === "bypass" || rule?.action === "deny";
      const rules = matchedAt(next).map((one) => this.rules[one]);
      redirect = rules.find(decides)?.redirect;
    }
    return false;
  }
}

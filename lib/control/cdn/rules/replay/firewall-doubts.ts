/** Which of a firewall's rules and IP blocks a logged request matches, and for which the log cannot tell. */

import type {
  FirewallCondition,
  FirewallRule,
  IpBlock,
  LiveFirewall,
} from "@/lib/protocol/firewall/config";
import { isForHost } from "@/lib/protocol/firewall/firewall";
import { RuleMatcher } from "@/lib/protocol/firewall/match-rules";
import { rangeBits } from "@/lib/protocol/firewall/ranges";
import { type FirewallRequest, valuesOf } from "@/lib/protocol/firewall/request";
import { conditionValues } from "@/lib/protocol/firewall/values";
import { AddressRanges } from "@/lib/protocol/http/address-ranges";
import { HOP_BY_HOP } from "@/lib/protocol/http/headers";
import { LIMITS } from "@/lib/protocol/limits";
import { HIDDEN, type LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import { MAX_NAMES, networkOf } from "@/lib/protocol/traffic/redact";

const WHOLE_ADDRESS = "the client's whole address";

/** The log has the headers as an origin would get them, and the edge has written or dropped these by then. */
const REWRITTEN = /^(expect$|forwarded$|x-real-ip$|x-forwarded-|x-selvedge-|x-vercel-)/;

/** A logged request, with stand-ins for what was not recorded. */
export interface Replayed {
  logged: LoggedRequest;
  request: FirewallRequest;
  /** The `rangeBits` of the narrowest range that is known to hold the client. */
  bits: string;
}

/** A rule or an IP block that matches, or that might. */
export interface Candidate {
  id: string;
  name: string;
  action: FirewallRule["action"]["mitigate"]["action"];
  /** What it tests that was not recorded, if that decides whether it matches. */
  doubt?: string;
}

export function unrecordedHeader({ headers }: LoggedRequest, name: string): string | undefined {
  const isSent = Object.hasOwn(headers, name);
  const mayBeCutOff = !isSent && Object.keys(headers).length >= MAX_NAMES;
  if (name === "host") return undefined;
  if (mayBeCutOff || REWRITTEN.test(name) || HOP_BY_HOP.has(name)) return `the header ${name}`;
  return isSent && headers[name] === HIDDEN ? `the value of the header ${name}` : undefined;
}

function doubtOfAddress(condition: FirewallCondition): (replayed: Replayed) => string | undefined {
  const ranges = conditionValues(condition).map(rangeBits);
  return ({ bits }) =>
    !ranges.some((range) => bits.startsWith(range)) &&
    ranges.some((range) => range.startsWith(bits))
      ? WHOLE_ADDRESS
      : undefined;
}

/** Makes the function that says what a condition tests that a request's log lacks. */
function doubtOf(condition: FirewallCondition): (replayed: Replayed) => string | undefined {
  const { type, op } = condition;
  if (type === "ip_address") return doubtOfAddress(condition);
  if (type === "protocol") return () => "the protocol";
  const key = type === "user_agent" ? "user-agent" : (condition.key?.toLowerCase() ?? "");
  const testsValue = op !== "ex" && op !== "nex";
  const what = {
    cookie: `the cookie ${key}`,
    query: `the query parameter ${key}`,
    geo_city: "the city",
  }[type as string];
  return ({ logged, request }) => {
    if (type === "header" || type === "user_agent") {
      const doubt = unrecordedHeader(logged, key);
      return testsValue || !doubt?.startsWith("the value") ? doubt : undefined;
    }
    const values = valuesOf(request, type, key);
    const mayBeCutOff =
      type === "query"
        ? logged.isTargetCut
        : type === "cookie" && values.length === 0 && logged.cookies.length >= MAX_NAMES;
    if (mayBeCutOff) return what;
    const isHidden = testsValue && values.some((value) => value.includes(HIDDEN));
    return isHidden ? `the value of ${what ?? "a part of the path"}` : undefined;
  };
}

export class Doubts {
  private readonly blocks: AddressRanges<IpBlock>;
  /** The blocks that are narrower than a network of the log, by that network. */
  private readonly narrowBlocks = new Map<string, { block: IpBlock; bits: string }[]>();
  /** It has each condition as a rule of its own. */
  private readonly matcher: RuleMatcher;
  private readonly rules: {
    rule: FirewallRule;
    groups: { place: number; doubt: ReturnType<typeof doubtOf> }[][];
  }[];

  constructor({ rules, ips }: LiveFirewall) {
    this.blocks = new AddressRanges(ips, ({ ip }) => ip);
    for (const block of ips) {
      const [network, bits] = [networkOf(block.ip), rangeBits(block.ip)];
      if (bits.length <= rangeBits(network).length) continue;
      const inside = this.narrowBlocks.get(network) ?? [];
      this.narrowBlocks.set(network, inside);
      inside.push({ block, bits });
    }
    const singles: FirewallRule[] = [];
    this.rules = rules.map((rule) => ({
      rule,
      groups: rule.conditionGroup.map(({ conditions }) =>
        conditions.map((one) => ({
          place: singles.push({ ...rule, conditionGroup: [{ conditions: [one] }] }) - 1,
          doubt: doubtOf(one),
        })),
      ),
    }));
    this.matcher = new RuleMatcher(singles);
  }

  /** The narrowest range that the log shows a client to be in: that of a block which matched, or else its network. */
  rangeOf({ client, firewall = [] }: LoggedRequest): string {
    const inside = this.narrowBlocks.get(client);
    return inside?.find(({ block }) => block.id === firewall[0]?.id)?.block.ip ?? client;
  }

  /** In the order in which they run. Throws `BudgetExceeded`. */
  candidates(replayed: Replayed): Candidate[] {
    const { logged, request, bits } = replayed;
    const { matcher } = this;
    const asCandidates = (blocks: IpBlock[], doubt?: string) =>
      blocks
        .filter((block) => isForHost(block, request.head.line))
        .map(({ id, ip, action }) => ({ id, name: ip, action, doubt }));
    const inside = (this.narrowBlocks.get(logged.client) ?? []).flatMap((one) =>
      one.bits !== bits && one.bits.startsWith(bits) ? one.block : [],
    );
    const around = this.blocks
      .holding(request.client)
      .filter(({ ip }) => bits.startsWith(rangeBits(ip)));

    const budget = { steps: LIMITS.firewallSteps };
    const held = new Set(
      matcher.matched(
        matcher.leftByLine(request, budget),
        matcher.leftByHeaders(request.head.fields.text, budget).groups,
        matcher.leftByAddress(request.client),
        matcher.leftByLocation(request.locate(), budget),
      ),
    );
    const rules = this.rules.flatMap(({ rule: { id, name, action }, groups }) => {
      // For each group that no recorded condition rules out, its doubts.
      const open = groups.flatMap((group) => {
        const doubts = group.map(({ doubt }) => doubt(replayed));
        const isPossible = group.every(({ place }, at) => doubts[at] || held.has(place));
        return isPossible ? [doubts.find(Boolean)] : [];
      });
      const doubt = open.includes(undefined) ? undefined : open[0];
      return open.length > 0 ? { id, name, action: action.mitigate.action, doubt } : [];
    });
    return [...asCandidates(inside, WHOLE_ADDRESS), ...asCandidates(around), ...rules];
  }
}

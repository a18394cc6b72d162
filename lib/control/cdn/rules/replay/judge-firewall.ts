import type { LiveFirewall } from "@/lib/protocol/firewall/config";
import { Firewall, type Verdict as Ruling } from "@/lib/protocol/firewall/firewall";
import { FIREWALL_LIST, itemsOf } from "@/lib/protocol/firewall/items";
import { rangeBits } from "@/lib/protocol/firewall/ranges";
import { UnboundedCounters } from "@/lib/protocol/firewall/rate-limit";
import { Client } from "@/lib/protocol/http/client";
import { mapLines, RequestHead } from "@/lib/protocol/http/request-head";
import { BudgetExceeded } from "@/lib/protocol/pattern/match";
import { statedLocation } from "@/lib/protocol/regions/regions";
import type { FirewallOutcome } from "@/lib/protocol/routing/replay";
import { diffList } from "@/lib/protocol/staging/diff-list";
import { isSame } from "@/lib/protocol/text/same-json";
import { AGENTS } from "@/lib/protocol/traffic/agents";
import { isStopped } from "@/lib/protocol/traffic/firewall-counts";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import { requestUrl } from "@/lib/protocol/traffic/views";
import { type Candidate, Doubts, type Replayed, unrecordedHeader } from "./firewall-doubts";
import { toRequest, type Verdict } from "./judge-request";

const OWN_AGENTS: string[] = Object.values(AGENTS);
const STOPS = { deny: "denied", rate_limit: "limited", redirect: "redirected" } as const;

function toReplayed(logged: LoggedRequest, range: string): Replayed {
  const { method, scheme, host, target, environment, region, headers } = logged;
  const location = statedLocation(headers);
  return {
    logged,
    bits: range ? rangeBits(range) : "",
    request: {
      client: new Client(range.split("/")[0] ?? ""),
      head: new RequestHead({ method, scheme, host, target }, mapLines(toRequest(logged).headers)),
      protocol: "HTTP/1.1",
      environment,
      regionName: region,
      locate: () => location,
    },
  };
}

function outcomeOf({ stop, matches }: Ruling): FirewallOutcome {
  if (stop) return STOPS[stop.action];
  return matches.some(({ action }) => action === "log") ? "logged" : "letIn";
}

function describeRuling(ruling: Ruling): string {
  const { stop } = ruling;
  if (stop?.action === "redirect") return `redirected (${stop.status}) to ${stop.location}`;
  if (stop) return stop.action === "deny" ? "denied, with a 403" : "rate limited, with a 429";
  return outcomeOf(ruling) === "logged" ? "let in, and logged" : "let in";
}

function endsTheRules(action: string): boolean {
  return action === "deny" || action === "redirect" || action === "bypass";
}

/** One version of a firewall, with the counts that the replayed requests have run up. */
class Run {
  readonly doubts: Doubts;
  private readonly firewall: Firewall;
  private readonly counters = new UnboundedCounters();

  constructor(private readonly config: LiveFirewall) {
    this.firewall = new Firewall(config);
    this.doubts = new Doubts(config);
  }

  judge(replayed: Replayed): { ruling: Ruling; reached: Candidate[] } {
    const { logged, request } = replayed;
    const isOwn = OWN_AGENTS.includes(logged.headers["user-agent"] ?? "");
    const judging = { counters: isOwn ? undefined : this.counters, nowMs: logged.atMs };
    const ruling = this.firewall.judge(request, judging);

    // Clients that differ only in a header that was not recorded have been counted as one.
    const last =
      ruling.stop && this.config.rules.find(({ id }) => id === ruling.matches.at(-1)?.id);
    const [keyDoubt] = (last?.action.mitigate.rateLimit?.keys ?? []).flatMap(
      (key) => (key !== "ip" && unrecordedHeader(logged, key.slice(7).toLowerCase())) || [],
    );
    const all = this.doubts
      .candidates(replayed)
      .map((one) => (one.id === last?.id ? { ...one, doubt: one.doubt ?? keyDoubt } : one));
    const end = all.findIndex(({ action, doubt }) => !doubt && endsTheRules(action));
    return { ruling, reached: end === -1 ? all : all.slice(0, end + 1) };
  }
}

/** By id, the names of what was added, removed, moved or altered. A new name or note alters nothing. */
function changedItems(live: LiveFirewall, staged: LiveFirewall): Map<string, string> {
  const [before, after] = [live, staged].map(({ rules, ips }) =>
    itemsOf({
      firewallEnabled: true,
      rules: rules.map((rule) => ({ ...rule, description: undefined })),
      ips: ips.map((block) => ({ ...block, notes: undefined })),
    }),
  );
  const rows = diffList(before ?? [], after ?? [], undefined, {
    isOrdered: FIREWALL_LIST.isOrdered,
    isSame: (one, other) => isSame({ ...one, name: "" }, { ...other, name: "" }),
  });
  return new Map(rows.flatMap(({ id, name, action }) => (action ? [[id, name]] : [])));
}

/** Runs logged requests through two versions of a firewall, with the edge's own matcher. Give it the oldest first. */
export class FirewallJudge {
  /** By name, how many of the requests each changed rate limit would count. */
  readonly counted = new Map<string, number>();
  private readonly live: Run;
  private readonly staged: Run;
  private readonly changed: Map<string, string>;

  constructor(
    live: LiveFirewall,
    staged: LiveFirewall,
    private readonly liveSinceMs: number,
  ) {
    this.live = new Run(live);
    this.staged = new Run(staged);
    this.changed = changedItems(live, staged);
  }

  judge(logged: LoggedRequest): Verdict {
    try {
      return this.compare(toReplayed(logged, this.live.doubts.rangeOf(logged)));
    } catch (error) {
      if (!(error instanceof BudgetExceeded)) throw error;
      const tests = "more text than a replay can search";
      return { kind: "uncertain", rules: [{ ruleId: "", name: "A pattern", tests }] };
    }
  }

  private compare(replayed: Replayed): Verdict {
    const { changed } = this;
    const { logged } = replayed;
    const [live, staged] = [this.live.judge(replayed), this.staged.judge(replayed)];
    const [before, after] = [describeRuling(live.ruling), describeRuling(staged.ruling)];
    for (const { id, name, action, doubt } of staged.reached)
      if (changed.has(id) && action === "rate_limit" && !doubt)
        this.counted.set(name, (this.counted.get(name) ?? 0) + 1);

    const reached = [...staged.reached, ...live.reached];
    if (before === after && !reached.some(({ id }) => changed.has(id))) return { kind: "same" };
    const doubtsOf = ({ ruling, reached }: typeof live, isLive: boolean) =>
      reached.flatMap(({ id, name, action, doubt }) => {
        const isAsLive = isLive || !changed.has(id);
        const isSettled = isAsLive && this.logAgrees(logged, ruling, id);
        const matters = changed.has(id) || action !== "log";
        return doubt && matters && !isSettled ? { ruleId: id, name, tests: doubt } : [];
      });
    const rules = [...doubtsOf(staged, false), ...doubtsOf(live, true)];
    if (rules.length > 0) return { kind: "uncertain", rules };
    if (before === after) return { kind: "same" };

    const said = [staged, live].flatMap(({ ruling }) => ruling.matches.toReversed());
    const ruleId = said.find(({ id, action }) => changed.has(id) && action !== "allow")?.id;
    return {
      kind: "changed",
      outcome: outcomeOf(staged.ruling),
      cause: { layer: "rules", ruleId, name: changed.get(ruleId ?? "") ?? "The staged firewall" },
      example: { id: logged.id, method: logged.method, url: requestUrl(logged), before, after },
    };
  }

  /** The log says what the live version matched when the request came, which settles a doubt if the stand-ins gave the same. */
  private logAgrees(logged: LoggedRequest, { matches }: Ruling, id: string): boolean {
    if (logged.atMs < this.liveSinceMs) return false;
    const [then, now] = [logged.firewall ?? [], matches];
    const has = (list: typeof matches) => list.some((one) => one.id === id);
    const ranToTheEnd = !isStopped(logged) && then.at(-1)?.action !== "bypass";
    return has(then) ? has(now) : !has(now) && ranToTheEnd;
  }
}

import { requireProject } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { liveFirewall } from "@/lib/protocol/firewall/config";
import { configOf, type FirewallItem } from "@/lib/protocol/firewall/items";
import type { Replay } from "@/lib/protocol/routing/replay";
import { formatCount } from "@/lib/protocol/text/counts";
import { forCaller } from "../../firewall/read-firewall";
import { currentFirewall, FIREWALL_CREDITS } from "../../firewall/versions";
import { recentRequests } from "../../traffic/request-log";
import { FirewallJudge } from "./judge-firewall";
import { hasWholePath, judgeAll, replayRequestsInput } from "./replay-requests";

const ESTIMATE =
  "Who would be over a limit, or kept out for a time, is an estimate. The log has each client's network and not its address, and under load only a sample of the requests.";

export const replayFirewallInput = replayRequestsInput.omit({ staged: true });

/** Runs the latest logged requests of both environments through the live and the staged firewall. Nothing is fetched. */
export async function replayFirewall(ctx: Context, raw: unknown): Promise<Replay> {
  const { mine, limit, ...input } = parseInput(replayFirewallInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  const current = await currentFirewall(ctx.db, project.id);
  const draft =
    current.staged && mine
      ? FIREWALL_CREDITS.withOwnChanges(current, ctx.actor.userId)
      : (current.staged ?? current.live);
  const running = (items?: FirewallItem[]) =>
    liveFirewall(configOf(items)) ?? { rules: [], ips: [], bypasses: [] };
  const [live, staged] = [running(current.live?.rules), running(draft?.rules)];
  const judge = new FirewallJudge(live, staged, current.live?.liveAt?.getTime() ?? 0);

  const requests = await recentRequests(ctx, project.id, limit, hasWholePath);
  requests.reverse().sort((one, other) => one.atMs - other.atMs);
  const findings = await judgeAll(requests, (request) => judge.judge(request));
  const counts = [...live.rules, ...staged.rules].some(
    ({ action: { mitigate } }) => mitigate.rateLimit ?? mitigate.actionDuration,
  );
  return forCaller(ctx, project, {
    hasStaged: Boolean(current.staged),
    ...findings.summarise(),
    outcomes: findings.outcomes,
    notes: [
      ...[...judge.counted].map(
        ([name, count]) => `"${name}" would count ${formatCount(count)} of them.`,
      ),
      ...(counts && current.staged && requests.length > 0 ? [ESTIMATE] : []),
    ],
  });
}

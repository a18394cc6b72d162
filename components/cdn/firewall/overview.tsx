"use client";

import { Plus, Shield } from "lucide-react";
import { buttonStyles } from "@/components/ui/button-styles";
import { Card } from "@/components/ui/card";
import { Figure, Figures } from "@/components/ui/figures";
import { formatCount, formatShare } from "@/components/ui/format";
import { Link } from "@/components/ui/link";
import { QueryState } from "@/components/ui/query-state";
import { RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import { useRefusal } from "@/components/workspace/workspace";
import type { FirewallTraffic, Matched } from "@/lib/control/cdn/traffic/read-firewall-traffic";
import { EFFECT_NAMES, type FirewallEffect, sumOf } from "@/lib/protocol/traffic/firewall-counts";
import { useRange } from "../traffic/filters";
import { AMBER, COUNTS, GREY, MAIN, type Measure, RED, SOFT } from "../traffic/measures";
import { TimeChart, toSteps } from "../traffic/time-chart";
import { RANGES, useProjectLink } from "../traffic/use-traffic";
import { BusiestClients } from "./busiest-clients";
import { useFirewallTraffic } from "./firewall-api";
import { describeCounts } from "./summaries";

const SHOWN: [FirewallEffect, colour: string][] = [
  ["deny", RED],
  ["rate_limit", AMBER],
  ["redirect", SOFT],
  ["log", MAIN],
];

type Handled = FirewallTraffic["total"];

function allowedOf({ requests, actions }: Handled): number {
  return SHOWN.reduce((left, [effect]) => left - (actions[effect] ?? 0), requests);
}

const ACTIONS: Measure<Handled> = {
  ...COUNTS,
  title: "Requests by action",
  series: [
    ...SHOWN.map(([effect, colour]) => ({
      name: EFFECT_NAMES[effect],
      colour,
      of: ({ actions }: Handled) => actions[effect] ?? 0,
    })),
    { name: "Allowed", colour: GREY, of: allowedOf },
  ],
};

function Sparkline({ series }: Pick<Matched, "series">) {
  const most = Math.max(1, ...series);
  const bars = series.map((count, step) =>
    count > 0 ? `M${step + 0.5} 20v-${Math.max(2, (20 * count) / most)}` : "",
  );
  return (
    <svg
      aria-hidden="true"
      viewBox={`0 0 ${series.length} 20`}
      preserveAspectRatio="none"
      className="h-6 w-24 shrink-0 border-b max-sm:hidden"
    >
      <path d={bars.join("")} stroke={MAIN} strokeWidth={0.8} />
    </svg>
  );
}

function Matches({ matched }: Pick<FirewallTraffic, "matched">) {
  const linkTo = useProjectLink();
  const mayEdit = !useRefusal("firewall:stage");
  if (matched.length === 0) {
    return (
      <Card>
        <EmptyState
          icon={Shield}
          title="No rule is live"
          description="Block a busy client here with one click, or add a rule that slows down all who ask too often."
        >
          {mayEdit && (
            <Link
              href={linkTo("firewall", { tab: "rules", rule: "new" })}
              className={buttonStyles({ variant: "primary" })}
            >
              <Plus /> Add a rule
            </Link>
          )}
        </EmptyState>
      </Card>
    );
  }
  return (
    <Card title="Matches">
      <ul aria-label="Matches">
        {matched.map(({ id, name, kind, actions, lastAtMs, series }) => (
          <li
            key={id}
            className="relative flex items-center gap-4 border-t px-5 py-2.5 hover:bg-canvas"
          >
            <div className="min-w-0 flex-1">
              <Link
                href={linkTo("requests", { firewall: id })}
                className="block truncate font-medium after:absolute after:inset-0"
              >
                {kind === "ip" ? `IP block ${name}` : name}
              </Link>
              <p className="text-muted text-xs leading-5">
                {lastAtMs > 0 ? (
                  <>
                    {describeCounts(actions)}, last <RelativeTime at={lastAtMs} />
                  </>
                ) : (
                  "No match in this range"
                )}
              </p>
            </div>
            <Sparkline series={series} />
            <span className="min-w-10 text-right tabular-nums">{formatCount(sumOf(actions))}</span>
          </li>
        ))}
      </ul>
    </Card>
  );
}

export function FirewallOverview({ project }: { project: { id: string; createdAt: number } }) {
  const { range, rangeFilter } = useRange("1h");
  const query = useFirewallTraffic(project.id, range);

  function view(traffic: FirewallTraffic) {
    const { total, stepSeconds } = traffic;
    return (
      <div className="flex flex-col gap-4">
        <Figures label="Firewall figures">
          <Figure label="Requests" value={formatCount(total.requests)} note={RANGES[range].name} />
          {ACTIONS.series.map(({ name, of }) => (
            <Figure
              key={name}
              label={name}
              value={formatCount(of(total) ?? 0)}
              note={formatShare(of(total) ?? 0, total.requests)}
            />
          ))}
        </Figures>
        {total.requests > 0 && (
          <TimeChart
            measure={ACTIONS}
            steps={toSteps(traffic, project.createdAt)}
            stepSeconds={stepSeconds}
            isMain
          />
        )}
        <div className="grid grid-cols-1 items-start gap-4 xl:grid-cols-2">
          <BusiestClients key={range} projectId={project.id} traffic={traffic} />
          <Matches matched={traffic.matched} />
        </div>
      </div>
    );
  }
  return (
    <>
      <div className="-mb-1 flex flex-wrap items-center justify-between gap-2">
        <p className="text-[13px] text-muted">Every request, in production and preview.</p>
        {rangeFilter}
      </div>
      <QueryState query={query}>{view}</QueryState>
    </>
  );
}

"use client";

import type { ReactNode } from "react";
import { CureText } from "@/components/cdn/cure";
import { Card } from "@/components/ui/card";
import { cn } from "@/components/ui/cn";
import { formatCount, formatShare } from "@/components/ui/format";
import { Link } from "@/components/ui/link";
import { RelativeTime } from "@/components/ui/relative-time";
import { Tooltip } from "@/components/ui/tooltip";
import type { Marker } from "@/lib/control/cdn/traffic/read-markers";
import type { Explanations } from "@/lib/protocol/cache/explain";
import type { Reason } from "@/lib/protocol/cache/reasons";
import type { Counts } from "@/lib/protocol/traffic/tally";
import { Swatch } from "./legend";
import { MARKER_KINDS } from "./measures";

const ROWS = 8;
const CHANGES = 5;

type LogLink = (filters: Record<string, string>) => string;

type ListCardProps = { title: string; empty: string; rows: ReactNode[]; children?: ReactNode };

function ListCard({ title, empty, rows, children }: ListCardProps) {
  return (
    <Card className="pb-3">
      <h2 className="px-5 pt-4 pb-2 font-medium">{title}</h2>
      {rows.length === 0 ? (
        <p className="px-5 pb-2 text-[13px] text-muted">{empty}</p>
      ) : (
        <ol aria-label={title} className="flex flex-col gap-1 px-3 text-[13px]">
          {rows.slice(0, ROWS)}
        </ol>
      )}
      {children}
    </Card>
  );
}

interface RankProps {
  href: string;
  /** The length of its bar, from 0 to 1. */
  share: number;
  tone: string;
  tip: string;
  count: number;
  children: ReactNode;
}

function Rank({ href, share, tone, tip, count, children }: RankProps) {
  return (
    <li>
      <Tooltip content={<span className="wrap-anywhere">{tip}</span>}>
        <Link
          href={href}
          className="relative isolate flex h-7 items-center gap-2 rounded-sm px-2 hover:bg-canvas"
        >
          <span
            className={cn("absolute inset-y-0 left-0 -z-10 rounded-sm transition-all", tone)}
            style={{ width: `${100 * share}%` }}
          />
          {children} <span className="min-w-8 text-right tabular-nums">{formatCount(count)}</span>
        </Link>
      </Tooltip>
    </li>
  );
}

export function TopPaths({ paths, toLog }: Pick<Counts, "paths"> & { toLog: LogLink }) {
  const most = paths[0]?.[1].requests ?? 1;
  const rows = paths.map(([path, { requests, hits }]) => (
    <Rank
      key={path}
      href={toLog({ search: path })}
      share={requests / most}
      tone="bg-accent-wash"
      tip={path}
      count={requests}
    >
      <code className="flex-1 truncate text-xs">{path}</code>{" "}
      <span className="text-muted text-xs tabular-nums">{formatShare(hits, requests)} hits</span>
    </Rank>
  ));
  return <ListCard title="Top paths" empty="No path has been requested." rows={rows} />;
}

interface TopReasonsProps extends Pick<Counts, "reasons"> {
  explanations: Explanations;
  toLog: LogLink;
}

export function TopReasons({ reasons, explanations, toLog }: TopReasonsProps) {
  const ranked = (Object.entries(reasons) as [Reason, number][]).sort(
    ([, one], [, other]) => other - one,
  );
  const rows = ranked.map(([reason, count]) => {
    const { label, why = "", cure } = explanations[reason] ?? {};
    return (
      <Rank
        key={reason}
        href={toLog({ reason })}
        share={count / (ranked[0]?.[1] ?? 1)}
        tone="bg-warn-wash"
        tip={`${why} ${cure?.text.replaceAll("`", "") ?? ""}`}
        count={count}
      >
        <span className="flex-1 truncate">{label}</span>
      </Rank>
    );
  });
  const commonest = ranked[0] && explanations[ranked[0][0]];
  return (
    <ListCard title="Reasons for misses" empty="Nothing missed the cache." rows={rows}>
      {commonest?.cure && (
        <p className="wrap-anywhere px-5 pt-3 text-[13px] text-muted">
          <span className="font-medium text-ink">{commonest.label}:</span>{" "}
          <CureText {...commonest.cure} />{" "}
          {rows.length > 1 && (
            <span className="mt-1 block">Select another reason for its fix.</span>
          )}
        </p>
      )}
    </ListCard>
  );
}

export function Changes({ markers }: { markers: Marker[] }) {
  const rows = markers.slice(0, CHANGES).map(({ id, kind, summary, by, atMs }) => (
    <li key={id} className="flex items-baseline gap-2.5 px-2 py-1">
      <Swatch colour={MARKER_KINDS[kind].colour} isMarker />
      <div className="min-w-0">
        <p title={summary} className="truncate">
          {summary}
        </p>
        <p className="truncate text-muted text-xs">
          {by}, <RelativeTime at={atMs} />
        </p>
      </div>
    </li>
  ));
  return <ListCard title="Changes" empty="No purge, publish or deployment." rows={rows} />;
}

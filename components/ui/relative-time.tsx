"use client";

import { useEffect, useState } from "react";
import { Badge } from "./badge";
import { formatRelative } from "./format";
import { Tooltip } from "./tooltip";

const REFRESH_MS = 15_000;

function Exact({ at }: { at: number }) {
  const format = (timeZone?: string) =>
    new Date(at).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "long", timeZone });
  return (
    <span className="tabular-nums">
      {format()}
      <br />
      {format("UTC")}
    </span>
  );
}

/** "5m ago", which reveals the local time and UTC. */
export function RelativeTime({ at }: { at: number }) {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), REFRESH_MS);
    return () => clearInterval(timer);
  }, []);
  return (
    <Tooltip content={<Exact at={at} />}>
      <time
        dateTime={new Date(at).toISOString()}
        suppressHydrationWarning
        className="relative z-10 whitespace-nowrap tabular-nums"
      >
        {formatRelative(at, now)}
      </time>
    </Tooltip>
  );
}

export function Expiry({ at }: { at: number | null }) {
  if (at === null) return "Never";
  return at <= Date.now() ? <Badge tone="bad">Expired</Badge> : <RelativeTime at={at} />;
}

import { Figure, Figures } from "@/components/ui/figures";
import { formatBytes, formatCount, formatMs } from "@/components/ui/format";
import type { Totals } from "@/lib/control/cdn/traffic/read-traffic";
import { stoppedOf } from "@/lib/protocol/traffic/firewall-counts";
import { type Counts, latencyPercentile } from "@/lib/protocol/traffic/tally";
import { formatHitRatio, hitsOf } from "./measures";

/** Without `total`, dashes hold the figures' place. */
export function TrafficFigures({ total, period }: { total?: Counts; period: string }) {
  const count = (of: (totals: Totals) => number | undefined) =>
    total ? formatCount(of(total) ?? 0) : "–";
  const latency = (share: number) => {
    const ms = total && latencyPercentile(total.latency, share);
    return ms === undefined ? "–" : formatMs(ms);
  };
  const simulated = total?.reasons["simulated-fault"];
  const errorNotes = [
    simulated && `${formatCount(simulated)} simulated`,
    total?.statuses["4xx"] && `And ${formatCount(total.statuses["4xx"])} with a 4xx`,
  ];
  const stopped = stoppedOf(total?.firewall?.actions ?? {});
  return (
    <Figures label="Traffic figures">
      <Figure
        label="Requests"
        value={count(({ requests }) => requests)}
        note={stopped > 0 ? `And ${formatCount(stopped)} stopped by the firewall` : period}
      />
      <Figure
        label="Hit ratio"
        value={total ? formatHitRatio(total) : "–"}
        note={total?.requests ? `${count(hitsOf)} from the cache` : "Served from the cache"}
      />
      <Figure
        label="Bandwidth"
        value={total ? formatBytes(total.bytes) : "–"}
        note="Sent to visitors"
      />
      <Figure
        label="Origin load"
        value={count(({ originFetches }) => originFetches)}
        note="Fetches from origins"
      />
      <Figure
        label="Server errors"
        value={count(({ statuses }) => statuses["5xx"])}
        note={errorNotes.filter(Boolean).join(". ") || "With a 5xx status"}
      />
      <Figure
        label="Median latency"
        value={latency(0.5)}
        note={total?.requests ? `p99 is ${latency(0.99)}` : "To the first byte"}
      />
    </Figures>
  );
}

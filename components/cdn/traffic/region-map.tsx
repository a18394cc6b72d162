"use client";

import { RegionName } from "@/components/cdn/region-name";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { formatCount } from "@/components/ui/format";
import { RowButton } from "@/components/ui/table";
import type { Traffic } from "@/lib/control/cdn/traffic/read-traffic";
import { regionLocation } from "@/lib/protocol/regions/regions";
import { formatHitRatio } from "./measures";
import world from "./world-dots.json";

/** In dots, for the busiest region. A circle's area follows its requests. */
const LARGEST_RADIUS = 6.5;

function Spot({ region, share }: { region: string; share: number }) {
  const place = regionLocation(region);
  if (!place) return null;
  const x = (place.longitude - world.west) / world.degrees;
  const y = (world.north - place.latitude) / world.degrees;
  return (
    <g transform={`translate(${x} ${y})`} className="fill-chart">
      <circle
        r={LARGEST_RADIUS * Math.sqrt(share)}
        fillOpacity={0.2}
        strokeOpacity={0.6}
        strokeWidth={0.2}
        className="stroke-chart transition-all duration-700"
      />
      <circle r={1.1} strokeWidth={0.4} className="stroke-surface" />
    </g>
  );
}

interface MapProps extends Pick<Traffic, "regions"> {
  isSimulated: boolean;
  className?: string;
}

export function RegionMap({ regions, isSimulated, className }: MapProps) {
  const [chosen, choose] = useUrlState("region");
  const busiest = regions.toSorted((one, other) => other.requests - one.requests);
  const most = busiest[0]?.requests || 1;
  return (
    <Card className={className}>
      <div className="flex items-center justify-between px-5 pt-4">
        <h2 className="font-medium text-[15px]">Regions</h2>
        {isSimulated && <Badge>Simulated</Badge>}
      </div>
      <svg
        role="img"
        aria-label="A world map of requests by region"
        viewBox={`-1 -1 ${world.columns + 1} ${world.rows + 1}`}
        className="mx-auto w-full max-w-xl px-4 py-2"
      >
        <path
          d={world.land}
          strokeWidth={0.7}
          strokeLinecap="round"
          strokeDasharray="0 1"
          className="fill-none stroke-line-strong"
        />
        {busiest.map(({ region, requests }) => (
          <Spot key={region} region={region} share={requests / most} />
        ))}
      </svg>
      <ul aria-label="Traffic by region" className="max-h-36 overflow-y-auto rounded-b-lg">
        {busiest.map((totals) => (
          <li
            key={totals.region}
            className="relative flex h-8 items-center gap-3 border-t px-5 text-[13px] tabular-nums hover:bg-canvas"
          >
            <RowButton
              aria-pressed={chosen === totals.region}
              className="mr-auto"
              onClick={() => choose(chosen === totals.region ? null : totals.region)}
            >
              <RegionName region={totals.region} />
            </RowButton>
            <span className="text-muted">
              {totals.requests > 0 && `${formatHitRatio(totals)} hits`}
            </span>
            <span className="min-w-10 text-right">{formatCount(totals.requests)}</span>
          </li>
        ))}
      </ul>
    </Card>
  );
}

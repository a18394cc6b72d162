"use client";

import { ArrowRight } from "lucide-react";
import { Link } from "@/components/ui/link";
import { TrafficFigures } from "./traffic-figures";
import { RANGES, useProjectLink, useTraffic } from "./use-traffic";

/** The last hour's figures, with the way to their charts. They load apart, so that a silent edge does not hold up the page. */
export function TrafficSummary({ projectId }: { projectId: string }) {
  const { data, isError } = useTraffic(projectId, { range: "1h" });
  const linkTo = useProjectLink();
  return (
    <div className="flex flex-col gap-2">
      <TrafficFigures total={isError ? undefined : data?.total} period={RANGES["1h"].name} />
      <Link
        href={linkTo("traffic")}
        className="flex items-center gap-1 self-end rounded-sm text-[13px] text-muted hover:text-ink"
      >
        Charts, regions and top paths <ArrowRight className="size-3.5" />
      </Link>
    </div>
  );
}

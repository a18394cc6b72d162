import { Check, Clock } from "lucide-react";
import { RegionName } from "@/components/cdn/region-name";
import { TagList } from "@/components/cdn/tag-list";
import { Badge } from "@/components/ui/badge";
import { Callout } from "@/components/ui/callout";
import { Fact, Facts } from "@/components/ui/facts";
import { formatMs, formatSeconds, plural } from "@/components/ui/format";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import type { PurgeReceipt, RegionReceipt } from "@/lib/protocol/api/receipts";
import { EVERY_TAG } from "@/lib/protocol/cache/tags";
import { LAYER_NAMES } from "@/lib/protocol/log/changes";

const VIA_NAMES: Record<string, string> = {
  dashboard: "Dashboard",
  api: "API",
  cli: "CLI",
  app: "App",
  startup: "Server",
};

const KINDS = { srcImages: "Image", urls: "URL", prefixes: "Prefix" };

export function ModeBadge({ mode }: Pick<PurgeReceipt, "mode">) {
  return mode === "delete" ? (
    <Badge tone="bad">Delete</Badge>
  ) : (
    <Badge tone="accent">Invalidate</Badge>
  );
}

export function environmentName({ environment }: PurgeReceipt): string {
  return { production: "Production", preview: "Preview", all: "All" }[environment ?? "all"];
}

export function viaName({ actor }: PurgeReceipt): string {
  const via = VIA_NAMES[actor.via] ?? actor.via;
  return actor.tokenName ? `${via} · ${actor.tokenName}` : via;
}

export function PurgeSubject({ purge, most }: { purge: PurgeReceipt; most?: number }) {
  if (purge.selector === "all")
    return <span>All of the {purge.layers.map((layer) => LAYER_NAMES[layer]).join(", ")}</span>;
  if (purge.selector === "tags" && purge.values.includes(EVERY_TAG)) return <span>Everything</span>;
  return (
    <div className="flex min-w-0 flex-wrap items-center gap-1.5">
      {purge.selector !== "tags" && <span className="text-muted">{KINDS[purge.selector]}</span>}
      <TagList tags={purge.values} most={most} />
    </div>
  );
}

/** One badge for all of a purge's regions. */
export function RegionsBadge({ regions }: { regions: RegionReceipt[] }) {
  const pending = regions.filter(({ status }) => status === "pending").length;
  if (regions.length === 0) return <Badge>No edge</Badge>;
  if (pending > 0)
    return (
      <Badge tone="warn">
        <Clock /> {pending} pending
      </Badge>
    );
  return (
    <Badge tone="good">
      <Check /> {plural(regions.length, "region")}
    </Badge>
  );
}

function RegionStatus({ status }: Pick<RegionReceipt, "status">) {
  if (status === "pending")
    return (
      <Badge tone="warn">
        <Clock /> Pending
      </Badge>
    );
  return (
    <Badge tone="good">
      <Check /> {status === "late" ? "Applied late" : "Acknowledged"}
    </Badge>
  );
}

/** What was purged, and each region's acknowledgement. */
export function Receipt({ purge }: { purge: PurgeReceipt }) {
  return (
    <>
      <Facts>
        <Fact label="Action">
          <ModeBadge mode={purge.mode} />
        </Fact>
        <Fact label="Environment">{environmentName(purge)}</Fact>
        {purge.deadlineSeconds > 0 && (
          <Fact label="Grace period">{formatSeconds(purge.deadlineSeconds)}</Fact>
        )}
        <Fact label="Content" wide>
          <PurgeSubject purge={purge} />
        </Fact>
      </Facts>
      {purge.regions.length > 0 && (
        <div className="overflow-hidden rounded-md border">
          <Table
            label="Receipt"
            head={
              <>
                <Th>Region</Th>
                <Th>Status</Th>
                <Th numeric>Time</Th>
              </>
            }
          >
            {purge.regions.map(({ region, status, durationMs }) => (
              <Tr key={region}>
                <Td className="h-10">
                  <RegionName region={region} />
                </Td>
                <Td className="h-10">
                  <RegionStatus status={status} />
                </Td>
                <Td numeric className="h-10 text-muted">
                  {durationMs === null ? "–" : formatMs(durationMs)}
                </Td>
              </Tr>
            ))}
          </Table>
        </div>
      )}
      {purge.regions.some(({ status }) => status === "pending") && (
        <Callout tone="warn">
          The purge is saved, and a pending region applies it as soon as it answers again. There is
          no need to repeat it.
        </Callout>
      )}
    </>
  );
}

import { RegionName } from "@/components/cdn/region-name";
import { CacheBadge, HttpStatus } from "@/components/cdn/status-badges";
import { TagList } from "@/components/cdn/tag-list";
import { formatMs } from "@/components/ui/format";
import { RowButton, Table, Td, Th, Tr } from "@/components/ui/table";
import type { RequestReport } from "@/lib/control/cdn/inspect/send-request";

const HEAD = (
  <>
    <Th className="md:w-40">Region</Th>
    <Th className="md:w-16">Status</Th>
    <Th className="md:w-32">Cache</Th>
    <Th wide>Reason</Th>
    <Th wide>Tags</Th>
    <Th numeric className="md:w-24">
      Time
    </Th>
  </>
);

interface ProbeTableProps {
  regions: string[];
  /** Absent until a request has been sent. */
  probes?: RequestReport["regions"];
  onOpen(region: string): void;
  onPurge?(tag: string): void;
}

export function ProbeTable({ regions, probes, onOpen, onPurge }: ProbeTableProps) {
  return (
    <Table label="Responses by region" head={HEAD}>
      {regions.map((region) => {
        const probe = probes?.find((candidate) => candidate.region === region);
        if (!probe || "error" in probe) {
          return (
            <Tr key={region}>
              <Td>
                <RegionName region={region} />
              </Td>
              <Td colSpan={5} className={probe ? "text-bad" : "text-muted"}>
                {probe?.error ?? "No request sent yet"}
              </Td>
            </Tr>
          );
        }
        return (
          <Tr key={region}>
            <Td>
              <RowButton aria-label={`Response from ${region}`} onClick={() => onOpen(region)}>
                <RegionName region={region} />
              </RowButton>
            </Td>
            <Td>
              <HttpStatus status={probe.status} reason={probe.trace.reason} />
            </Td>
            <Td>
              <CacheBadge result={probe.trace.result} />
            </Td>
            <Td wide className="text-[13px] text-muted">
              {probe.explanation.why}
            </Td>
            <Td wide>
              <TagList tags={probe.trace.tags} most={2} onPurge={onPurge} />
            </Td>
            <Td numeric className="text-muted">
              {formatMs(probe.durationMs)}
            </Td>
          </Tr>
        );
      })}
    </Table>
  );
}

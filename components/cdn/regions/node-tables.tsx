"use client";

import { Trash2 } from "lucide-react";
import { toast } from "sonner";
import { removeNodeAction } from "@/app/actions/regions";
import { Badge, type Tone } from "@/components/ui/badge";
import { ConfirmButton } from "@/components/ui/confirm-button";
import { RelativeTime } from "@/components/ui/relative-time";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { useRefusal } from "@/components/workspace/workspace";
import type { RegionsReport } from "@/lib/control/cdn/edges/nodes";
import { regionLocation } from "@/lib/protocol/regions/regions";
import type { NodeHealth } from "@/lib/protocol/rpc/cluster";

const HEALTH: Record<NodeHealth, [string, Tone]> = {
  healthy: ["Healthy", "good"],
  behind: ["Catching up", "warn"],
  silent: ["Silent", "warn"],
  down: ["Down", "bad"],
};

type Node = RegionsReport["controlPlanes"][number];

function Health({ node: { health, heardAtMs } }: { node: Node }) {
  const [label, tone] = HEALTH[health];
  return (
    <>
      <Badge tone={tone}>{label}</Badge>
      {health === "down" && (
        <div className="mt-0.5 text-muted text-xs max-md:hidden">
          Heard <RelativeTime at={heardAtMs} />
        </div>
      )}
    </>
  );
}

function Identity({ node: { id, name, url } }: { node: Node }) {
  return (
    <>
      <code className="text-[13px]">{id}</code>
      {url && (
        <div className="wrap-anywhere text-muted text-xs max-md:hidden">{`${name} · ${url}`}</div>
      )}
    </>
  );
}

export function EdgesTable({ report, onRemoved }: { report: RegionsReport; onRemoved(): void }) {
  const refusal = useRefusal("edge:join");
  const rows = report.edges
    .flatMap((edge) => edge.regions.map((region) => ({ region, edge })))
    .sort((one, other) => one.region.localeCompare(other.region));
  const isRemovable = ({ health }: Node) =>
    report.isOperator && !!report.redis && health === "down";
  const hasActions = report.edges.some(isRemovable);
  return (
    <Table
      label="Edges"
      head={
        <>
          <Th>Region</Th>
          <Th wide>Node</Th>
          <Th>Health</Th>
          <Th wide numeric>
            Workers
          </Th>
          <Th numeric>Applied</Th>
          <Th numeric>Lag</Th>
          <Th wide numeric>
            Started
          </Th>
          {hasActions && (
            <Th>
              <span className="sr-only">Actions</span>
            </Th>
          )}
        </>
      }
    >
      {rows.map(({ region, edge }) => (
        <Tr key={`${region} ${edge.id}`}>
          <Td>
            <span className="font-medium">{region}</span>
            <div className="text-muted text-xs max-md:hidden">{regionLocation(region)?.city}</div>
            <div className="text-muted text-xs md:hidden">{edge.id.replace("edge_", "")}</div>
          </Td>
          <Td wide>
            <Identity node={edge} />
          </Td>
          <Td>
            <Health node={edge} />
          </Td>
          <Td wide numeric>
            {edge.workers ?? "–"}
          </Td>
          <Td numeric>{edge.applied?.toLocaleString("en") ?? "–"}</Td>
          <Td numeric>{edge.lag?.toLocaleString("en") ?? "–"}</Td>
          <Td wide numeric className="text-muted">
            <RelativeTime at={edge.startedAtMs} />
          </Td>
          {hasActions && (
            <Td className="text-right">
              {isRemovable(edge) && (
                <ConfirmButton
                  size="sm"
                  refusal={refusal}
                  aria-label={`Remove ${edge.id}`}
                  question={{
                    title: `Remove ${edge.id}?`,
                    description:
                      "Purges will count as complete without it. Make sure that it has stopped, or that no visitor can reach it.",
                    submitLabel: "Remove the edge",
                    action: removeNodeAction,
                    input: { node: edge.id },
                    onDone() {
                      toast.success(`Removed ${edge.id}`);
                      onRemoved();
                    },
                  }}
                >
                  <Trash2 className="md:hidden" />
                  <span className="max-md:hidden">Remove</span>
                </ConfirmButton>
              )}
            </Td>
          )}
        </Tr>
      ))}
    </Table>
  );
}

export function ControlPlanesTable({ planes }: { planes: Node[] }) {
  return (
    <Table
      label="Control planes"
      head={
        <>
          <Th>Node</Th>
          <Th>Health</Th>
          <Th wide>Version</Th>
          <Th wide numeric>
            Started
          </Th>
        </>
      }
    >
      {planes.map((plane) => (
        <Tr key={plane.id}>
          <Td>
            <Identity node={plane} />
          </Td>
          <Td>
            <Health node={plane} />
          </Td>
          <Td wide>{plane.version}</Td>
          <Td wide numeric className="text-muted">
            <RelativeTime at={plane.startedAtMs} />
          </Td>
        </Tr>
      ))}
    </Table>
  );
}

"use client";

import { useQuery } from "@tanstack/react-query";
import { Server } from "lucide-react";
import { fetchApi } from "@/components/hooks/fetch-api";
import { Callout } from "@/components/ui/callout";
import { Card, CardBody } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code";
import { QueryState } from "@/components/ui/query-state";
import { EmptyState } from "@/components/ui/states";
import { useWorkspace } from "@/components/workspace/workspace";
import type { RegionsReport } from "@/lib/control/cdn/edges/nodes";
import { ControlPlanesTable, EdgesTable } from "./node-tables";

const POLL_MS = 2000;
const OPERATOR_MENDS = "Whoever runs this installation can mend that.";

export function RegionsView({ initial, url }: { initial: RegionsReport; url: string }) {
  const { team } = useWorkspace();
  const query = useQuery({
    queryKey: ["regions", team.id],
    queryFn: () => fetchApi<RegionsReport>("/regions", { team: team.id }),
    initialData: initial,
    refetchInterval: POLL_MS,
  });
  return (
    <QueryState query={query}>
      {(report) => (
        <>
          {report.redis === "unreachable" && (
            <Callout tone="bad">
              This control plane cannot reach Redis. Changes are saved, and reach the edges when it
              is back.
            </Callout>
          )}
          {report.edges.some(({ health }) => health === "down") && (
            <Callout tone="warn">
              While an edge is down, purges and other changes are saved and stay pending for its
              region.{" "}
              {report.isOperator
                ? "Start it again and it catches up, or remove it if it is gone for good."
                : OPERATOR_MENDS}
            </Callout>
          )}
          <Card
            title="Edges"
            description={`The latest change is number ${report.sequence.toLocaleString("en")}.${report.redis ? "" : " These regions are simulated, in one process."}`}
          >
            {report.edges.length > 0 ? (
              <EdgesTable report={report} onRemoved={query.refetch} />
            ) : (
              <EmptyState
                icon={Server}
                title="No edges"
                description={`No site is being served. ${report.isOperator ? "Add an edge, as shown below." : OPERATOR_MENDS}`}
              />
            )}
          </Card>
          {report.controlPlanes.length > 0 && (
            <Card
              title="Control planes"
              description="Any of them answers the dashboard and the API."
            >
              <ControlPlanesTable planes={report.controlPlanes} />
            </Card>
          )}
          {report.isOperator && (
            <Card
              title="Add an edge"
              description={
                report.redis ? (
                  <>
                    Set <code>SELVEDGE_REDIS_URL</code>, and <code>SELVEDGE_TOKEN</code> to a token
                    that may add edges.
                  </>
                ) : (
                  <>
                    Start this server with <code>SELVEDGE_REDIS_URL</code>, and edges on other cores
                    and machines can join it.
                  </>
                )
              }
            >
              <CardBody>
                <CodeBlock
                  text={`selvedge edge --join ${url} --region <region>`}
                  label="the command"
                />
              </CardBody>
            </Card>
          )}
        </>
      )}
    </QueryState>
  );
}

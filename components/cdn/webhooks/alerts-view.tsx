"use client";

import { useQuery } from "@tanstack/react-query";
import { CircleCheck, TriangleAlert } from "lucide-react";
import { fetchApi } from "@/components/hooks/fetch-api";
import { Badge } from "@/components/ui/badge";
import { buttonStyles } from "@/components/ui/button-styles";
import { Callout } from "@/components/ui/callout";
import { Card, CardFooter } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code";
import { Link } from "@/components/ui/link";
import { QueryState } from "@/components/ui/query-state";
import { RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { projectPath, teamPath } from "@/components/workspace/paths";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import type { Alert, AlertKind, AlertsReport } from "@/lib/protocol/api/webhooks";
import { plural } from "@/lib/protocol/text/counts";
import { formatSeconds } from "@/lib/protocol/text/units";

const POLL_MS = 5000;

/** Where each kind is looked into: a page of its project's, or of the team's. */
const PLACES: Record<AlertKind, { label: string; ofProject?: string; ofTeam?: string }> = {
  "error-rate": { label: "See the requests", ofProject: "observability/requests?status=5xx" },
  "origin-down": { label: "See the deployments", ofProject: "deployments" },
  certificate: { label: "See the certificates", ofTeam: "certificates" },
  "edge-down": { label: "See the regions", ofTeam: "regions" },
  disk: { label: "" },
};

function lasted({ startedAt }: Alert, until: number): string {
  const minutes = Math.floor((until - startedAt) / 60_000);
  return minutes > 0 ? formatSeconds(minutes * 60) : "under a minute";
}

function Firing({ alert, now }: { alert: Alert; now: number }) {
  const { slug } = useWorkspace().team;
  const { label, ofProject, ofTeam } = PLACES[alert.kind];
  const href = ofTeam
    ? teamPath(slug, ofTeam)
    : ofProject && alert.project && projectPath(slug, alert.project.name, ofProject);
  const [advice, command] = alert.advice.split(/(?<=run:) (?=selvedge )/);
  return (
    <li className="flex flex-wrap items-start gap-x-6 gap-y-3 border-t px-5 py-4">
      <div className="wrap-anywhere min-w-0 flex-1 basis-72">
        <div className="flex flex-wrap items-center gap-x-3 gap-y-1">
          <h3 className="min-w-0 font-medium">{alert.title}</h3>
          <Badge tone="bad">
            <TriangleAlert /> For {lasted(alert, now)}
          </Badge>
        </div>
        <p className="mt-1.5">{alert.message}</p>
        <p className="mt-1 text-muted">{advice}</p>
        {command && (
          <div className="mt-2 w-fit">
            <CodeBlock text={command} label="the command" />
          </div>
        )}
      </div>
      {href && (
        <Link href={href} className={buttonStyles({ size: "sm" })}>
          {label}
        </Link>
      )}
    </li>
  );
}

function Recipients({ recipients: count, recipientsOfAll, isOperator }: AlertsReport) {
  const { slug } = useWorkspace().team;
  const refused = useRefusal("webhook:manage");
  const gap = isOperator && recipientsOfAll === 0 ? " Nobody is told of edges and disks." : "";
  const hint =
    count > 0
      ? `Alerts are sent to ${plural(count, "webhook or address", "webhooks or addresses")}.${gap}`
      : "Nobody is told yet. Alerts can go to a webhook, or by mail.";
  return (
    <CardFooter hint={hint}>
      {!refused && (
        <Link href={teamPath(slug, "webhooks")} className={buttonStyles({ size: "sm" })}>
          Choose where
        </Link>
      )}
    </CardFooter>
  );
}

function History({ resolved, now, clockOffsetMs }: AlertsReport) {
  const head = (
    <>
      <Th>Alert</Th>
      <Th wide numeric>
        Lasted
      </Th>
      <Th numeric>Resolved</Th>
    </>
  );
  return (
    <Card title="History">
      <Table label="Resolved alerts" head={head}>
        {resolved.map((alert) => (
          <Tr key={alert.id} className="align-top">
            <Td className="wrap-anywhere">
              <p className="font-medium">{alert.title}</p>
              <p className="text-[13px] text-muted">{alert.message}</p>
              <p className="text-[13px]">{alert.resolution}</p>
            </Td>
            <Td wide numeric className="text-muted">
              {lasted(alert, alert.resolvedAt ?? now)}
            </Td>
            <Td numeric className="text-muted">
              <RelativeTime at={(alert.resolvedAt ?? now) - clockOffsetMs} />
            </Td>
          </Tr>
        ))}
      </Table>
    </Card>
  );
}

function useAlerts(first: AlertsReport, project?: string) {
  const teamId = useWorkspace().team.id;
  return useQuery({
    queryKey: ["alerts", teamId, project],
    queryFn: () => fetchApi<AlertsReport>("/alerts", { teamId, project }),
    initialData: first,
    refetchInterval: POLL_MS,
  });
}

/** What is firing for one project, for the top of its overview. */
export function ProjectAlerts({ projectId, first }: { projectId: string; first: AlertsReport }) {
  const { slug } = useWorkspace().team;
  const titles = new Set(useAlerts(first, projectId).data.firing.map(({ title }) => title));
  if (titles.size === 0) return null;
  return (
    <Callout tone="bad">
      {[...titles].join(". ")}.{" "}
      <Link href={teamPath(slug, "alerts")} className="font-medium underline">
        See the alerts
      </Link>
    </Callout>
  );
}

export function AlertsView({ first }: { first: AlertsReport }) {
  const query = useAlerts(first);
  return (
    <QueryState query={query}>
      {(report) => (
        <>
          <Card title="Firing">
            {report.firing.length > 0 ? (
              <ul>
                {report.firing.map((alert) => (
                  <Firing key={alert.id} alert={alert} now={report.now} />
                ))}
              </ul>
            ) : (
              <EmptyState
                icon={CircleCheck}
                title="Nothing is firing"
                description={`Selvedge watches each project's errors, origins and certificates${report.isOperator ? ", and this installation's edges and disks" : ""}.`}
              />
            )}
            <Recipients {...report} />
          </Card>
          {report.resolved.length > 0 && <History {...report} />}
        </>
      )}
    </QueryState>
  );
}

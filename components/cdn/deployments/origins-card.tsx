"use client";

import { useQuery } from "@tanstack/react-query";
import { fetchApi, liveRouteAction } from "@/components/hooks/fetch-api";
import { useEdit } from "@/components/hooks/use-edit";
import { announceLive, announceWarnings } from "@/components/ui/announce-live";
import { Badge, type Tone } from "@/components/ui/badge";
import { Card, CardFooter } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog } from "@/components/ui/form-dialog";
import { formatCount } from "@/components/ui/format";
import { RelativeTime } from "@/components/ui/relative-time";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { useRefusal } from "@/components/workspace/workspace";
import type { Deployment } from "@/lib/control/cdn/deployments/deployment";
import type { OriginList } from "@/lib/control/cdn/deployments/origins";
import { describeHealthCheck, describeMembers } from "@/lib/protocol/origins/describe-pool";
import { explainHealth, type OriginHealth, type OriginState } from "@/lib/protocol/origins/health";
import { POOL_FIELDS, PoolFields, type PoolValues, readPoolFields } from "./pool-fields";

const POLL_MS = 3000;

const STATES: Record<OriginState, [label: string, tone: Tone]> = {
  up: ["Up", "good"],
  degraded: ["Degraded", "warn"],
  down: ["Down", "bad"],
  unknown: ["Not tried", "neutral"],
};

interface OriginsProps {
  projectId: string;
  deployment: Deployment;
}

function EditOriginsDialog({ projectId, deployment, onClose }: OriginsProps & { onClose(): void }) {
  const { id, origins, healthCheck } = deployment;
  const path = `/projects/${projectId}/origins`;
  const action = useEdit(liveRouteAction<{ warnings: string[] }>(path, "PATCH"), {
    current: { origins, healthCheck },
    describe: (pool: PoolValues) => ({
      Origins: describeMembers(pool.origins),
      "Health check": pool.healthCheck && describeHealthCheck(pool.healthCheck),
    }),
    fields: POOL_FIELDS,
    onSuccess(updated) {
      announceLive("Saved the origins", updated);
      announceWarnings(updated.value.warnings);
      onClose();
    },
  });
  return (
    <FormDialog
      title="Edit origins"
      description="The deployment keeps its cache, so each must serve the same site. For a new version, deploy."
      submitLabel="Save origins"
      action={action}
      onSubmit={(values) => action.save({ deployment: id }, readPoolFields(values))}
      onClose={onClose}
    >
      <PoolFields pool={action.seen} errors={action.errors} />
    </FormDialog>
  );
}

function OriginRow({ origin }: { origin: OriginHealth }) {
  const { url, standby, weight, state, sinceMs, requests, failures } = origin;
  const [label, tone] = STATES[state];
  return (
    <Tr>
      <Td className="wrap-anywhere w-full">
        <code className="mr-2 text-[13px]">{url}</code>
        {standby && <Badge>Standby</Badge>}
        <p className="text-[13px] text-muted">{explainHealth(origin)}</p>
      </Td>
      <Td>
        <Badge tone={tone}>{label}</Badge>
      </Td>
      <Td wide className="whitespace-nowrap text-muted">
        {sinceMs !== null && <RelativeTime at={sinceMs} />}
      </Td>
      {[weight, requests, failures].map((figure, column) => (
        <Td key={column} wide numeric>
          {formatCount(figure)}
        </Td>
      ))}
    </Tr>
  );
}

/** Each origin's state, kept current. `first` is what the page was drawn with. */
export function OriginsCard({
  projectId,
  deployment,
  first,
}: OriginsProps & { first: OriginList }) {
  const { data, error } = useQuery({
    queryKey: ["origins", deployment.id, deployment.origins, deployment.healthCheck],
    queryFn: () =>
      fetchApi<OriginList>(`/projects/${projectId}/origins`, { deployment: deployment.id }),
    initialData: first,
    refetchInterval: POLL_MS,
  });
  const check = data.healthCheck
    ? `Health check: ${describeHealthCheck(data.healthCheck)}.`
    : "There is no health check, so an origin's state follows the requests that it gets.";
  return (
    <Card
      title="Origins"
      description={
        data.origins.length > 1
          ? "Requests are shared by weight, and go on to another origin when one fails."
          : "Add a second one, and the site stays up when either fails."
      }
      action={
        <DialogButton
          refusal={useRefusal("deploy:production")}
          dialog={(close) => (
            <EditOriginsDialog projectId={projectId} deployment={deployment} onClose={close} />
          )}
        >
          Edit origins
        </DialogButton>
      }
    >
      <Table
        label="Origins"
        head={
          <>
            <Th>Origin</Th>
            <Th>State</Th>
            <Th wide>Since</Th>
            {["Weight", "Requests", "Failed"].map((name) => (
              <Th key={name} wide numeric>
                {name}
              </Th>
            ))}
          </>
        }
      >
        {data.origins.map((origin) => (
          <OriginRow key={origin.url} origin={origin} />
        ))}
      </Table>
      <CardFooter
        hint={
          <span className="wrap-anywhere">
            {error ? `${error.message} What is shown may be out of date.` : check}
          </span>
        }
      />
    </Card>
  );
}

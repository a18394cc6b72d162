import { Badge } from "@/components/ui/badge";
import { CopyText } from "@/components/ui/code";
import { RelativeTime } from "@/components/ui/relative-time";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import type { Deployment } from "@/lib/deployments/deployment";

export function DeploymentsTable({
  deployments,
  liveId,
}: {
  deployments: Deployment[];
  liveId?: string;
}) {
  return (
    <Table
      label="Deployments"
      head={
        <>
          <Th>Address and origin</Th>
          <Th>Environment</Th>
          <Th wide numeric>
            Created
          </Th>
        </>
      }
    >
      {deployments.map(({ id, url, originUrl, environment, creatorName, createdAt }) => (
        <Tr key={id}>
          <Td className="w-3/5 max-w-0">
            <CopyText text={url} href={url} label="the deployment's URL" />
            <code className="block truncate text-muted text-xs">{originUrl}</code>
          </Td>
          <Td>
            <div className="flex flex-wrap gap-1.5">
              <Badge>{environment === "production" ? "Production" : "Preview"}</Badge>
              {id === liveId && <Badge tone="good">Live</Badge>}
            </div>
          </Td>
          <Td wide numeric className="text-muted">
            <RelativeTime at={createdAt} /> by {creatorName}
          </Td>
        </Tr>
      ))}
    </Table>
  );
}

import { RowLink } from "@/components/marketplace/row-link";
import { StatusBadge } from "@/components/marketplace/status";
import { RelativeTime } from "@/components/ui/relative-time";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import type { Resource } from "@/lib/control/marketplace/model/resource";

const HEAD = (
  <>
    <Th>Name</Th>
    <Th>Status</Th>
    <Th wide>Plan</Th>
    <Th wide>Projects</Th>
    <Th wide numeric>
      Created
    </Th>
  </>
);

export function ResourcesTable({ team, resources }: { team: string; resources: Resource[] }) {
  return (
    <Table label="Resources" head={HEAD}>
      {resources.map(({ id, name, status, integration, product, billingPlan, ...resource }) => (
        <Tr key={id}>
          <Td className="w-2/3 max-w-0 md:w-1/3">
            <p className="truncate">
              <RowLink href={LINKS.resource(team, id)}>{name}</RowLink>
            </p>
            <p className="truncate text-muted text-xs">
              {integration.name} · {product.name}
            </p>
          </Td>
          <Td>
            <StatusBadge status={status} />
          </Td>
          <Td wide className="w-1/5 max-w-0 truncate">
            {billingPlan?.name ?? "None"}
          </Td>
          <Td wide className="w-1/4 max-w-0 truncate text-muted">
            {resource.connections.map(({ projectName }) => projectName).join(", ") || "None"}
          </Td>
          <Td wide numeric className="text-muted">
            <RelativeTime at={resource.createdAt} />
          </Td>
        </Tr>
      ))}
    </Table>
  );
}

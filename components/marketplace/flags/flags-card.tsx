import { Flag as FlagIcon } from "lucide-react";
import { ProviderLink, ssoHref } from "@/components/marketplace/status";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/states";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import type { Flag } from "@/lib/control/marketplace/contract/objects";
import type { Resource } from "@/lib/control/marketplace/model/resource";

const HEAD = (
  <>
    <Th>Name</Th>
    <Th>Kind</Th>
    <Th className="w-px">
      <span className="sr-only">Actions</span>
    </Th>
  </>
);

export function FlagsCard({ resource, flags }: { resource: Resource; flags: Flag[] }) {
  const provider = resource.integration.name;
  const hrefOf = ({ id, origin }: Flag) =>
    ssoHref(resource, { experimentation_item_id: id }) ??
    (/^https?:\/\//i.test(origin) ? origin : undefined);
  return (
    <Card
      title="Flags and experiments"
      description={`${provider} lists them here, and they are changed there.`}
    >
      {flags.length === 0 ? (
        <EmptyState
          icon={FlagIcon}
          title="No flags or experiments"
          description={`${provider} has listed none for this resource.`}
        />
      ) : (
        <Table label="Flags and experiments" head={HEAD}>
          {flags.map((flag) => (
            <Tr key={flag.id}>
              <Td className="wrap-anywhere w-3/4">
                {flag.name && <span className="mr-2 font-medium">{flag.name} </span>}
                <code className="text-[13px]">{flag.slug}</code>
                <p className="line-clamp-2 text-muted text-xs">{flag.description}</p>
              </Td>
              <Td>
                <div className="flex gap-1.5 max-sm:flex-wrap">
                  <Badge tone={flag.isArchived ? "neutral" : "accent"}>
                    {flag.category === "experiment" ? "Experiment" : "Flag"}
                  </Badge>
                  {flag.isArchived && <Badge>Archived</Badge>}
                </div>
              </Td>
              <Td numeric>
                <ProviderLink variant="ghost" size="sm" href={hrefOf(flag)}>
                  Open <span className="sr-only">{flag.slug}</span>
                </ProviderLink>
              </Td>
            </Tr>
          ))}
        </Table>
      )}
    </Card>
  );
}

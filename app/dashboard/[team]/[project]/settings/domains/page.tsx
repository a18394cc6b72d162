import type { ProjectRoute } from "@/app/route-props";
import { AddDomainButton, DomainsTable } from "@/components/cdn/domains/domains-table";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { listDomains } from "@/lib/control/cdn/domains/read-domains";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Domains" };

export default async function DomainsPage({ params }: ProjectRoute) {
  const scope = await params;
  const [project, { items }] = await Promise.all([
    load(getProject, scope),
    load(listDomains, scope),
  ]);
  const props = { projectId: project.id, domains: items.toReversed() };
  return (
    <Page
      title="Domains"
      description="The host names at which the edge serves this project."
      actions={<AddDomainButton {...props} />}
    >
      <Card>
        <DomainsTable {...props} />
      </Card>
    </Page>
  );
}

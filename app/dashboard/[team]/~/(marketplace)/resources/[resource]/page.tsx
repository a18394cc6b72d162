import type { TeamPageRoute } from "@/app/route-props";
import { RefreshButton } from "@/components/marketplace/resources/refresh-button";
import { StatusNotice } from "@/components/marketplace/resources/status-notice";
import {
  ProviderLink,
  ProviderNotice,
  StatusBadge,
  ssoHref,
} from "@/components/marketplace/status";
import { Avatar } from "@/components/ui/avatar";
import { Page } from "@/components/ui/page";
import { Tabs } from "@/components/ui/tabs";
import { load } from "@/lib/control/http/load-page";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import { getResource } from "@/lib/control/marketplace/resources/read-resources";
import { TABS } from "./tabs";

export const metadata = { title: "Resource" };

export default async function ResourcePage({
  params,
  searchParams,
}: TeamPageRoute<{ resource: string }, { tab: string }>) {
  const [scope, { tab }] = await Promise.all([params, searchParams]);
  const { team } = scope;
  const resource = await load(getResource, scope);
  const { integration } = resource;
  const open = TABS.find(({ name }) => name === tab) ?? TABS[0];
  const path = LINKS.resource(team, resource.id);
  return (
    <Page
      title={resource.name}
      description={resource.product.name}
      parent={{ label: integration.name, href: LINKS.installation(team, resource.installationId) }}
      icon={<Avatar name={integration.name} className="size-12 text-xl" />}
      badge={<StatusBadge status={resource.status} />}
      actions={
        <>
          <RefreshButton resource={resource} />
          <ProviderLink href={ssoHref(resource)}>Open in {integration.name}</ProviderLink>
        </>
      }
    >
      <Tabs
        label="Resource"
        tabs={TABS.map(({ name, label }) => ({
          label,
          href: name === "overview" ? path : `${path}?tab=${name}`,
          current: name === open.name,
        }))}
      />
      <ProviderNotice notification={resource.notification} target={resource} />
      <StatusNotice resource={resource} />
      <open.View team={team} resource={resource} />
    </Page>
  );
}

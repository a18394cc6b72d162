import { Database } from "lucide-react";
import type { TeamPageRoute } from "@/app/route-props";
import { CreditCard } from "@/components/marketplace/credit/credit-card";
import { OutstandingPurchase } from "@/components/marketplace/credit/outstanding-purchase";
import { InstallationFacts } from "@/components/marketplace/installations/installation-facts";
import {
  DisableCard,
  UninstallCard,
} from "@/components/marketplace/installations/installation-settings";
import { UninstallNotice } from "@/components/marketplace/installations/uninstall-notice";
import { NewResourceLink } from "@/components/marketplace/resources/new-resource-link";
import { ResourcesTable } from "@/components/marketplace/resources/resources-table";
import {
  InstallationBadge,
  ProviderLink,
  ProviderNotice,
  ssoHref,
} from "@/components/marketplace/status";
import { UsageView } from "@/components/marketplace/usage/usage-view";
import { Avatar } from "@/components/ui/avatar";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { EmptyState } from "@/components/ui/states";
import { load } from "@/lib/control/http/load-page";
import { getBalances } from "@/lib/control/marketplace/billing/balances";
import { getUsage } from "@/lib/control/marketplace/billing/read-usage";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import { getInstallation } from "@/lib/control/marketplace/installations/read-installations";
import { listResources } from "@/lib/control/marketplace/resources/read-resources";

export const metadata = { title: "Installed" };

export default async function InstallationPage({
  params,
}: TeamPageRoute<{ installation: string }>) {
  const scope = await params;
  const { team } = scope;
  const [installation, resources, prepayment, usage] = await Promise.all([
    load(getInstallation, scope),
    load(listResources, scope),
    load(getBalances, scope),
    load(getUsage, scope),
  ]);
  const { id, integration, billingPlan } = installation;
  const active = installation.state === "active";
  const target = { integration, installationId: id };
  const prepaid = active && billingPlan?.type === "prepayment";
  // A purchase outlives its resource and its plan, so every one has a place on this page.
  const outstanding = prepayment.outstanding.filter(({ resourceId }) => resourceId || !prepaid);
  const create = (
    <div className="flex max-w-full flex-wrap gap-2">
      {integration.products.map((product) => (
        <NewResourceLink key={product.id} slug={integration.slug} product={product} />
      ))}
    </div>
  );
  return (
    <Page
      title={integration.name}
      description={integration.description}
      parent={{ label: "Installed", href: LINKS.installations(team) }}
      icon={<Avatar name={integration.name} className="size-12 text-xl" />}
      badge={<InstallationBadge installation={installation} />}
      actions={
        active && (
          <>
            <ProviderLink
              variant="ghost"
              href={ssoHref(target, { path: "support", support: "true" })}
            >
              Support
            </ProviderLink>
            <ProviderLink href={ssoHref(target)}>Open in {integration.name}</ProviderLink>
          </>
        )
      }
    >
      {active ? (
        <ProviderNotice notification={installation.notification} target={target} />
      ) : (
        <UninstallNotice team={team} installation={installation} />
      )}
      {outstanding.map((purchase) => (
        <OutstandingPurchase
          key={purchase.invoiceId}
          provider={integration.name}
          purchase={purchase}
          linked
        />
      ))}
      <InstallationFacts team={team} installation={installation} />
      {active && (
        <Card title="Resources" action={create}>
          {resources.length > 0 ? (
            <ResourcesTable team={team} resources={resources} />
          ) : (
            <EmptyState
              icon={Database}
              title="No resources yet"
              description="Create one, then connect it to a project."
            />
          )}
        </Card>
      )}
      {prepaid && (
        <CreditCard
          account={{ provider: integration.name, installation: id, plan: billingPlan }}
          prepayment={prepayment}
        />
      )}
      <UsageView usage={usage} provider={integration.name} />
      {active && <DisableCard installation={installation} />}
      {installation.canUninstall && <UninstallCard installation={installation} />}
    </Page>
  );
}

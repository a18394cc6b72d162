import { ChartColumn } from "lucide-react";
import { CreditCard } from "@/components/marketplace/credit/credit-card";
import { FlagsCard } from "@/components/marketplace/flags/flags-card";
import { SyncCard } from "@/components/marketplace/flags/sync-card";
import { Repl } from "@/components/marketplace/repl/repl";
import { ConnectionsCard } from "@/components/marketplace/resources/connections-card";
import { DeleteResourceCard } from "@/components/marketplace/resources/delete-resource";
import { EditResourceForm } from "@/components/marketplace/resources/edit-resource-form";
import { ResourceFacts } from "@/components/marketplace/resources/resource-facts";
import { SecretsCard } from "@/components/marketplace/resources/secrets-card";
import { ProviderLink, ssoHref } from "@/components/marketplace/status";
import { TransferCard } from "@/components/marketplace/transfers/transfer-card";
import { hasUsage, UsageView } from "@/components/marketplace/usage/usage-view";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/states";
import { load } from "@/lib/control/http/load-page";
import { getBalances } from "@/lib/control/marketplace/billing/balances";
import { getUsage } from "@/lib/control/marketplace/billing/read-usage";
import type { Resource } from "@/lib/control/marketplace/model/resource";
import { listFlags } from "@/lib/control/marketplace/resources/read-resources";
import { listOffers } from "@/lib/control/marketplace/transfers/offer-resources";

interface TabProps {
  team: string;
  resource: Resource & { secretNames: string[] };
}

async function Overview({ team, resource }: TabProps) {
  const { installationId: installation, billingPlan: plan, secretNames, id, partnerId } = resource;
  const prepaid = plan?.type === "prepayment" && resource.ownership !== "linked";
  return (
    <>
      <ResourceFacts team={team} resource={resource} />
      {prepaid && (
        <CreditCard
          account={{
            provider: resource.integration.name,
            installation,
            resource: plan.scope === "resource" ? { id, partnerId } : undefined,
            plan,
          }}
          prepayment={await load(getBalances, { team, installation })}
        />
      )}
      <SecretsCard resource={resource} names={secretNames} />
      <ConnectionsCard resource={resource} secretNames={secretNames} />
    </>
  );
}

async function Usage({ team, resource }: TabProps) {
  const provider = resource.integration.name;
  const usage = await load(getUsage, {
    team,
    installation: resource.installationId,
    resource: resource.id,
  });
  if (hasUsage(usage)) return <UsageView usage={usage} provider={provider} />;
  return (
    <Card>
      <EmptyState
        icon={ChartColumn}
        title="No usage yet"
        description={`Charts appear once ${provider} has reported on this resource. Providers do so at least daily.`}
      >
        <ProviderLink href={ssoHref(resource, { path: "usage" })}>
          See usage in {provider}
        </ProviderLink>
      </EmptyState>
    </Card>
  );
}

async function Flags({ team, resource }: TabProps) {
  const { flags, config } = await load(listFlags, { team, resource: resource.id });
  return (
    <>
      <FlagsCard resource={resource} flags={flags} />
      <SyncCard resource={resource} config={config} />
    </>
  );
}

async function Settings({ team, resource }: TabProps) {
  const { offers } = await load(listOffers, { team, installation: resource.installationId });
  return (
    <>
      <EditResourceForm resource={resource} />
      <TransferCard resource={resource} offers={offers} />
      <DeleteResourceCard resource={resource} />
    </>
  );
}

export const TABS = [
  { name: "overview", label: "Overview", View: Overview },
  { name: "usage", label: "Usage", View: Usage },
  { name: "repl", label: "REPL", View: ({ resource }: TabProps) => <Repl resource={resource} /> },
  { name: "flags", label: "Flags", View: Flags },
  { name: "settings", label: "Settings", View: Settings },
] as const;

import { Blocks } from "lucide-react";
import type { ConsoleRoute } from "@/app/route-props";
import { ConnectionCard } from "@/components/marketplace/console/connection-card";
import { CustomersTable } from "@/components/marketplace/console/customers-table";
import { buttonStyles } from "@/components/ui/button-styles";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { EmptyState } from "@/components/ui/states";
import { services } from "@/lib/control/base/services";
import { load } from "@/lib/control/http/load-page";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import {
  getOwnIntegration,
  listCustomers,
} from "@/lib/control/marketplace/integrations/read-integrations";

export const metadata = { title: "Provider Console" };

export default async function IntegrationPage({ params }: ConsoleRoute) {
  const scope = await params;
  const [integration, customers] = await Promise.all([
    load(getOwnIntegration, scope),
    load(listCustomers, scope),
  ]);
  const { id, slug } = integration;
  return (
    <>
      <ConnectionCard integration={integration} url={services().settings.url} />
      <Card title="Installations" description="Every team that has it, or has had it.">
        {customers.length > 0 ? (
          <CustomersTable customers={customers} log={LINKS.console(scope.team, id, "log")} />
        ) : (
          <EmptyState
            icon={Blocks}
            title="No team has installed it"
            description="Install it in this team to try it as a customer would."
          >
            <Link href={LINKS.listing(scope.team, slug)} className={buttonStyles()}>
              Install it here
            </Link>
          </EmptyState>
        )}
      </Card>
    </>
  );
}

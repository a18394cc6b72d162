import { SquareTerminal } from "lucide-react";
import type { TeamRoute } from "@/app/route-props";
import { IntegrationGrid } from "@/components/marketplace/console/integration-grid";
import { RegisterButton } from "@/components/marketplace/console/register-integration";
import { RoleRefused } from "@/components/marketplace/role-refused";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code";
import { Page } from "@/components/ui/page";
import { EmptyState } from "@/components/ui/states";
import { refusal } from "@/lib/control/accounts/teams/permissions";
import { getTeam } from "@/lib/control/accounts/teams/read-teams";
import { load } from "@/lib/control/http/load-page";
import { listOwnIntegrations } from "@/lib/control/marketplace/integrations/read-integrations";

export const metadata = { title: "Provider Console" };

export default async function ConsolePage({ params }: TeamRoute) {
  const team = await load(getTeam, await params);
  const refused = refusal(team.role, "integration:develop");
  const integrations = refused ? [] : await load(listOwnIntegrations, { team: team.id });
  const empty = refused ? (
    <RoleRefused team={team.slug} title="The console is hidden from you" reason={refused} />
  ) : (
    <EmptyState
      icon={SquareTerminal}
      title="No integrations yet"
      description="Register your provider's server to install it, read each call, and check it against the contract."
    >
      <CodeBlock
        text={`selvedge integration register <file> --scope ${team.slug}`}
        label="the command"
      />
    </EmptyState>
  );
  return (
    <Page
      title="Provider Console"
      description="The integrations that this team develops."
      actions={<RegisterButton />}
    >
      {integrations.length > 0 ? (
        <IntegrationGrid team={team.slug} integrations={integrations} />
      ) : (
        <Card>{empty}</Card>
      )}
    </Page>
  );
}

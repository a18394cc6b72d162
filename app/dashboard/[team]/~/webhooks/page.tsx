import { Lock } from "lucide-react";
import type { TeamRoute } from "@/app/route-props";
import { AddWebhookButtons } from "@/components/cdn/webhooks/webhook-dialog";
import { WebhooksTable } from "@/components/cdn/webhooks/webhooks-table";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { EmptyState } from "@/components/ui/states";
import { refusal } from "@/lib/control/accounts/teams/permissions";
import { getTeam } from "@/lib/control/accounts/teams/read-teams";
import { listWebhooks } from "@/lib/control/cdn/webhooks/read-webhooks";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Webhooks" };

const HEADING = {
  title: "Webhooks",
  description: "Tell your own systems of deployments, purges, publishes and alerts.",
};

export default async function WebhooksPage({ params }: TeamRoute) {
  const scope = await params;
  const refused = refusal((await load(getTeam, scope)).role, "webhook:manage");
  if (refused) {
    return (
      <Page {...HEADING}>
        <Card>
          <EmptyState icon={Lock} title="Webhooks are hidden from you" description={refused} />
        </Card>
      </Page>
    );
  }
  const list = await load(listWebhooks, scope);
  return (
    <Page {...HEADING} actions={<AddWebhookButtons {...list} />}>
      <WebhooksTable first={list} />
    </Page>
  );
}

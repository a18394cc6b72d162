import { notFound } from "next/navigation";
import type { TeamPageRoute } from "@/app/route-props";
import { Deliveries } from "@/components/cdn/webhooks/deliveries";
import { WebhookActions, WebhookCard } from "@/components/cdn/webhooks/webhook-card";
import { Page } from "@/components/ui/page";
import { teamPath } from "@/components/workspace/paths";
import { listDeliveries, listWebhooks } from "@/lib/control/cdn/webhooks/read-webhooks";
import { load } from "@/lib/control/http/load-page";
import { describeTarget } from "@/lib/protocol/api/webhooks";

export const metadata = { title: "Webhook" };

export default async function WebhookPage({ params }: TeamPageRoute<{ webhook: string }>) {
  const { team, webhook: id } = await params;
  const [{ webhooks, projects }, first] = await Promise.all([
    load(listWebhooks, { team }),
    load(listDeliveries, { team, id }),
  ]);
  const webhook = webhooks.find((one) => one.id === id) ?? notFound();
  return (
    <Page
      title={describeTarget(webhook.url)}
      parent={{ label: "Webhooks", href: teamPath(team, "webhooks") }}
      actions={<WebhookActions webhook={webhook} projects={projects} />}
    >
      <WebhookCard webhook={webhook} projects={projects} />
      <Deliveries id={id} first={first} />
    </Page>
  );
}

import type { TeamRoute } from "@/app/route-props";
import { AlertsView } from "@/components/cdn/webhooks/alerts-view";
import { Page } from "@/components/ui/page";
import { readAlerts } from "@/lib/control/cdn/alerts/read-alerts";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Alerts" };

export default async function AlertsPage({ params }: TeamRoute) {
  const first = await load(readAlerts, await params);
  return (
    <Page title="Alerts" description="What needs someone's attention now, and what did lately.">
      <AlertsView first={first} />
    </Page>
  );
}

import type { ConsoleRoute } from "@/app/route-props";
import { IntegrationSettings } from "@/components/marketplace/console/integration-settings";
import { load } from "@/lib/control/http/load-page";
import { getOwnIntegration } from "@/lib/control/marketplace/integrations/read-integrations";

export const metadata = { title: "Settings · Provider Console" };

export default async function SettingsPage({ params }: ConsoleRoute) {
  return <IntegrationSettings integration={await load(getOwnIntegration, await params)} />;
}

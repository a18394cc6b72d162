import type { ConsoleRoute } from "@/app/route-props";
import { RunCheck } from "@/components/marketplace/console/run-check";
import { load } from "@/lib/control/http/load-page";
import { getCheckReport } from "@/lib/control/marketplace/check/check-integration";
import { getOwnIntegration } from "@/lib/control/marketplace/integrations/read-integrations";

export const metadata = { title: "Check · Provider Console" };

export default async function CheckPage({ params }: ConsoleRoute) {
  const scope = await params;
  const [{ id, slug, updatedAt }, status] = await Promise.all([
    load(getOwnIntegration, scope),
    load(getCheckReport, scope),
  ]);
  return <RunCheck integration={{ id, slug, updatedAt }} status={status} />;
}

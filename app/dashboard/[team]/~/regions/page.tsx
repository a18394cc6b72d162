import type { TeamRoute } from "@/app/route-props";
import { RegionsView } from "@/components/cdn/regions/regions-view";
import { Page } from "@/components/ui/page";
import { services } from "@/lib/control/base/services";
import { readRegions } from "@/lib/control/cdn/edges/nodes";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Regions" };

export default async function RegionsPage({ params }: TeamRoute) {
  const report = await load(readRegions, await params);
  const { url, dashboardHostname } = services().settings;
  // No edge can join through another.
  const joinUrl = (dashboardHostname && report.controlPlanes[0]?.url) || url;
  return (
    <Page
      title="Regions"
      description="The machines that serve your sites, and how far each has followed the change log."
    >
      <RegionsView initial={report} url={joinUrl} />
    </Page>
  );
}

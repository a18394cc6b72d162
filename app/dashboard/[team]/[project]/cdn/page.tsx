import type { ProjectRoute } from "@/app/route-props";
import { TrafficView } from "@/components/cdn/traffic/traffic-view";
import { services } from "@/lib/control/base/services";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { readTraffic } from "@/lib/control/cdn/traffic/read-traffic";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Traffic" };

export default async function TrafficPage({ params }: ProjectRoute) {
  const scope = await params;
  const [{ id, url, createdAt }, { series }] = await Promise.all([
    load(getProject, scope),
    load(readTraffic, { ...scope, range: "1h" }),
  ]);
  // Traffic that has only just begun would be a sliver of an hour.
  const isYoung = series.slice(0, -5).every(({ requests }) => requests === 0);
  return (
    <TrafficView
      project={{ id, url, createdAt }}
      regions={services().edges.regions}
      isSimulated={!services().cluster}
      defaultRange={isYoung ? "5m" : "1h"}
    />
  );
}

import type { ProjectRoute } from "@/app/route-props";
import { RequestLog } from "@/components/cdn/requests/request-log";
import { services } from "@/lib/control/base/services";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Requests" };

export default async function RequestsPage({ params }: ProjectRoute) {
  const { id, name } = await load(getProject, await params);
  return <RequestLog project={{ id, name }} regions={services().edges.regions} />;
}

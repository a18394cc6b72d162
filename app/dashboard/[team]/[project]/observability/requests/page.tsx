import type { ProjectRoute } from "@/app/route-props";
import { RequestLog } from "@/components/request-log/request-log";
import { services } from "@/lib/core/services";
import { load } from "@/lib/http/load-page";
import { getProject } from "@/lib/projects/read-projects";

export const metadata = { title: "Requests" };

export default async function RequestsPage({ params }: ProjectRoute) {
  const { id, name } = await load(getProject, await params);
  return <RequestLog project={{ id, name }} regions={services().edges.regions} />;
}

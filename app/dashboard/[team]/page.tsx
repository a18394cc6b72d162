import { LayoutGrid } from "lucide-react";
import type { TeamRoute } from "@/app/route-props";
import { NewProjectButton } from "@/components/cdn/projects/new-project";
import { ProjectGrid } from "@/components/cdn/projects/project-grid";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { EmptyState } from "@/components/ui/states";
import { listProjects } from "@/lib/control/cdn/projects/read-projects";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Projects" };

export default async function ProjectsPage({ params }: TeamRoute) {
  const { team } = await params;
  const { items } = await load(listProjects, { team });
  return (
    <Page
      title="Projects"
      description="Each is a site that the edge stands in front of."
      actions={items.length > 0 && <NewProjectButton />}
    >
      {items.length > 0 ? (
        <ProjectGrid team={team} projects={items} />
      ) : (
        <Card>
          <EmptyState
            icon={LayoutGrid}
            title="No projects yet"
            description="All that a project needs is a name and the URL of a running site."
          >
            <NewProjectButton />
          </EmptyState>
        </Card>
      )}
    </Page>
  );
}

import { Box } from "lucide-react";
import { ProjectCommand } from "@/components/cdn/project-command";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/states";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import { NewDeploymentButton } from "./new-deployment";

export function NoDeployment({ project }: { project: Project }) {
  return (
    <Card>
      <EmptyState
        icon={Box}
        title="Nothing is in production yet"
        description="Give the project an origin, or deploy a folder of static files from a terminal."
      >
        <div className="flex flex-col items-center gap-3">
          <NewDeploymentButton project={project} label="Add an origin" />
          <ProjectCommand project={project} words="deploy <folder> --prod" />
        </div>
      </EmptyState>
    </Card>
  );
}

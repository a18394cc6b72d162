import { Box } from "lucide-react";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/states";
import type { Project } from "@/lib/projects/read-projects";
import { NewDeploymentButton } from "./new-deployment";

export function NoDeployment({ project }: { project: Project }) {
  return (
    <Card>
      <EmptyState
        icon={Box}
        title="Nothing is in production yet"
        description="Give the project an origin, and the edge starts serving and caching it."
      >
        <NewDeploymentButton project={project} label="Add an origin" />
      </EmptyState>
    </Card>
  );
}

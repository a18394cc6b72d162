"use client";

import { SearchX } from "lucide-react";
import { buttonStyles } from "@/components/ui/button-styles";
import { Link } from "@/components/ui/link";
import { EmptyState } from "@/components/ui/states";
import { projectPath, teamPath } from "@/components/workspace/paths";
import { useOpenProject, useWorkspace } from "@/components/workspace/workspace";

/** Something that the team does not have. The sidebar stays, to go on from. */
export default function NotFoundInTeam() {
  const { team } = useWorkspace();
  const project = useOpenProject();
  return (
    <EmptyState
      isPage
      icon={SearchX}
      title="Page not found"
      description="It may have been renamed or deleted, or your role may not see it."
    >
      <Link
        href={project ? projectPath(team.slug, project) : teamPath(team.slug)}
        className={buttonStyles()}
      >
        {project ? "Go to the project" : "Go to the projects"}
      </Link>
    </EmptyState>
  );
}

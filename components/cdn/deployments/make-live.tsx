"use client";

import { promoteDeploymentAction, rollBackAction } from "@/app/actions/deployments";
import { ConfirmChange } from "@/components/cdn/confirm-change";
import { announceWarnings } from "@/components/ui/announce-live";
import { useRefusal } from "@/components/workspace/workspace";
import type { Deployment } from "@/lib/control/cdn/deployments/deployment";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import { liveVersion } from "./live-version";
import { describeSource } from "./source";

interface MakeLiveProps {
  project: Project;
  deployment: Deployment;
  size?: "sm" | "md";
}

/** Rolls back to an earlier production deployment, and promotes any other. */
export function MakeLiveButton({ project, deployment, size }: MakeLiveProps) {
  const refusal = useRefusal("deploy:production");
  const live = project.production;
  const { id, hostname, environment, createdAt } = deployment;
  if (id === live?.id || id === live?.promotedFromId) return null;

  const isPreview = environment === "preview";
  const goesBack = !isPreview && live !== null && createdAt < live.createdAt;
  const label = goesBack ? `Roll back to ${hostname}` : `Promote ${hostname}`;
  const effect = isPreview
    ? "A production copy is made, which uses production's variables and cache."
    : "Whatever it had cached, and has not been purged since, is still there.";
  return (
    <ConfirmChange
      size={size}
      className="relative z-10"
      aria-label={label}
      refusal={refusal}
      change={{
        ...liveVersion(project),
        title: `${label}?`,
        description: `Visitors get ${describeSource(deployment)} at once. ${effect}`,
        submitLabel: goesBack ? "Roll back" : "Promote to production",
        done: goesBack ? "Rolled back" : "Promoted to production",
        action: goesBack ? rollBackAction : promoteDeploymentAction,
        input: { project: project.id, deployment: id },
        onDone: ({ value }) => announceWarnings(goesBack ? [] : value.warnings),
      }}
    >
      {goesBack ? "Roll back" : "Promote"}
    </ConfirmChange>
  );
}

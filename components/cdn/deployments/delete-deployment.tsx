"use client";

import { useRouter } from "next/navigation";
import { deleteDeploymentAction } from "@/app/actions/deployments";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import { Card } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog } from "@/components/ui/form-dialog";
import { projectPath } from "@/components/workspace/paths";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import type { Deployment } from "@/lib/control/cdn/deployments/deployment";
import type { Project } from "@/lib/control/cdn/projects/read-projects";

interface Subject {
  project: Project;
  deployment: Deployment;
}

const EFFECT =
  "Its address and any domain that is pinned to it stop leading to it, and it can no longer be made live.";
const IS_LIVE = "Visitors get this deployment. Promote another or roll back first.";

function DeleteDialog({ project, deployment, onClose }: Subject & { onClose(): void }) {
  const { team } = useWorkspace();
  const router = useRouter();
  const action = useAction(deleteDeploymentAction, {
    refresh: false,
    onSuccess(deleted) {
      announceLive(`Deleted ${deployment.hostname}`, deleted);
      router.replace(projectPath(team.slug, project.name, "deployments"));
    },
  });
  return (
    <FormDialog
      title={`Delete ${deployment.hostname}?`}
      description={`${EFFECT} This cannot be undone.`}
      submitLabel="Delete deployment"
      destructive
      action={{ ...action, pending: action.pending || Boolean(action.result) }}
      onSubmit={() => action.run({ project: project.id, deployment: deployment.id })}
      onClose={onClose}
    />
  );
}

export function DeleteDeployment(subject: Subject) {
  const { project, deployment } = subject;
  const refusal = useRefusal(`deploy:${deployment.environment}`);
  const button = (
    <DialogButton
      className="text-bad"
      refusal={refusal ?? (deployment.id === project.production?.id ? IS_LIVE : undefined)}
      dialog={(close) => <DeleteDialog {...subject} onClose={close} />}
    >
      Delete…
    </DialogButton>
  );
  return <Card title="Delete deployment" description={EFFECT} action={button} />;
}

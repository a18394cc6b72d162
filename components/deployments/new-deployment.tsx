"use client";

import { Plus } from "lucide-react";
import { useState } from "react";
import { createDeploymentAction } from "@/app/actions/projects";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/projects/announce-live";
import { useRefusal } from "@/components/shell/workspace";
import { Choices } from "@/components/ui/choices";
import { DialogButton } from "@/components/ui/dialog-button";
import { TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import type { Project } from "@/lib/projects/read-projects";
import type { Environment } from "@/lib/protocol/sites";

function NewDeploymentDialog({ project, onClose }: { project: Project; onClose(): void }) {
  const refusal = useRefusal("deploy:production");
  const [environment, setEnvironment] = useState<Environment>(refusal ? "preview" : "production");
  const action = useAction(createDeploymentAction, {
    fields: ["originUrl"],
    onSuccess(created) {
      announceLive(`Deployed to ${environment}`, created);
      onClose();
    },
  });
  return (
    <FormDialog
      title="New deployment"
      description="Each deployment has its own address, and starts with an empty cache."
      submitLabel={`Deploy to ${environment}`}
      action={action}
      onSubmit={({ originUrl }) => action.run({ project: project.id, originUrl, environment })}
      onClose={onClose}
    >
      <TextField
        label="Origin URL"
        name="originUrl"
        code
        inputMode="url"
        placeholder="http://localhost:3000"
        defaultValue={project.production?.originUrl}
        error={action.errors.originUrl}
      />
      <Choices
        label="Environment"
        value={environment}
        onChange={setEnvironment}
        hint={refusal}
        choices={[
          {
            value: "production",
            label: "Production",
            description: "Visitors get it at once.",
            disabled: Boolean(refusal),
          },
          { value: "preview", label: "Preview", description: "Served only at its own address." },
        ]}
      />
    </FormDialog>
  );
}

export function NewDeploymentButton({
  project,
  label = "New deployment",
}: {
  project: Project;
  label?: string;
}) {
  return (
    <DialogButton
      variant="primary"
      refusal={useRefusal("deploy:preview")}
      dialog={(close) => <NewDeploymentDialog project={project} onClose={close} />}
    >
      <Plus /> {label}
    </DialogButton>
  );
}

"use client";

import { Plus } from "lucide-react";
import { useState } from "react";
import { createDeploymentAction } from "@/app/actions/projects";
import { useEdit } from "@/components/hooks/use-edit";
import { announceLive, announceWarnings } from "@/components/ui/announce-live";
import { Choices } from "@/components/ui/choices";
import { DialogButton } from "@/components/ui/dialog-button";
import { TextAreaField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { useRefusal } from "@/components/workspace/workspace";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import type { Environment } from "@/lib/protocol/log/sites";
import { liveVersion } from "./live-version";
import { POOL_FIELDS, PoolFields, readPoolFields } from "./pool-fields";

function NewDeploymentDialog({
  project,
  config,
  onClose,
}: {
  project: Project;
  config?: string;
  onClose(): void;
}) {
  const refusal = useRefusal("deploy:production");
  const [environment, setEnvironment] = useState<Environment>(refusal ? "preview" : "production");
  const action = useEdit(createDeploymentAction, {
    ...liveVersion(project),
    fields: [...POOL_FIELDS, "config"],
    onSuccess(created) {
      announceLive(`Deployed to ${environment}`, created);
      announceWarnings(created.value.warnings);
      onClose();
    },
  });
  return (
    <FormDialog
      title="New deployment"
      description={
        <>
          Each deployment has its own address, and starts with an empty cache. For a folder of
          static files, run <code>selvedge deploy</code>.
        </>
      }
      submitLabel={`Deploy to ${environment}`}
      action={action}
      onSubmit={({ config: text, ...values }) => {
        const pool = readPoolFields(values);
        const originUrl = pool.origins[0]?.url;
        const input = {
          project: project.id,
          environment,
          ...pool,
          config: text?.trim() ? text : undefined,
        };
        if (environment === "preview") action.run(input);
        else action.runIfUnchanged(input, { production: "A new deployment", originUrl });
      }}
      onClose={onClose}
    >
      <PoolFields pool={project.production} errors={action.errors} />
      <TextAreaField
        label="vercel.json (optional)"
        name="config"
        rows={5}
        defaultValue={config}
        placeholder={'{ "redirects": [{ "source": "/old", "destination": "/new" }] }'}
        error={action.errors.config}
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
  config,
  label = "New deployment",
}: {
  project: Project;
  /** The live deployment's `vercel.json`, which a new one starts from. */
  config?: string;
  label?: string;
}) {
  return (
    <DialogButton
      opensAs="deployment"
      variant="primary"
      refusal={useRefusal("deploy:preview")}
      dialog={(close) => <NewDeploymentDialog project={project} config={config} onClose={close} />}
    >
      <Plus /> {label}
    </DialogButton>
  );
}

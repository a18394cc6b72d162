"use client";

import { Plus } from "lucide-react";
import { useRouter } from "next/navigation";
import { createProjectAction } from "@/app/actions/projects";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import { DialogButton } from "@/components/ui/dialog-button";
import { TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { projectPath } from "@/components/workspace/paths";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";

export function NewProjectDialog({ onClose }: { onClose(): void }) {
  const { team } = useWorkspace();
  const router = useRouter();
  const action = useAction(createProjectAction, {
    fields: ["name", "originUrl"],
    onSuccess(created) {
      announceLive(`Created ${created.value.name}`, created);
      onClose();
      router.push(projectPath(team.slug, created.value.name));
    },
  });
  return (
    <FormDialog
      title="New project"
      description="Put the edge in front of a site that is already running."
      submitLabel="Create project"
      action={action}
      onSubmit={({ name, originUrl }) =>
        action.run({ name, originUrl: originUrl?.trim() || undefined, team: team.id })
      }
      onClose={onClose}
    >
      <TextField
        label="Name"
        name="name"
        code
        placeholder="blog"
        hint="The site is served at name.localhost."
        error={action.errors.name}
      />
      <TextField
        label="Origin URL"
        name="originUrl"
        code
        inputMode="url"
        placeholder="http://localhost:3000"
        hint="Where the edge fetches what it has not cached. Leave it empty to deploy static files."
        error={action.errors.originUrl}
      />
    </FormDialog>
  );
}

export function NewProjectButton() {
  return (
    <DialogButton
      opensAs="project"
      variant="primary"
      refusal={useRefusal("project:write")}
      dialog={(close) => <NewProjectDialog onClose={close} />}
    >
      <Plus /> New project
    </DialogButton>
  );
}

"use client";

import { useRouter } from "next/navigation";
import { useState } from "react";
import { createTeamAction } from "@/app/actions/teams";
import { useAction } from "@/components/hooks/use-action";
import { TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { teamPath } from "@/components/workspace/paths";
import { suggestSlug } from "./suggest-slug";

export function NewTeamDialog({ onClose }: { onClose(): void }) {
  const router = useRouter();
  const [name, setName] = useState("");
  const [ownSlug, setOwnSlug] = useState<string>();
  const action = useAction(createTeamAction, {
    fields: ["name", "slug"],
    onSuccess(team) {
      onClose();
      router.push(teamPath(team.slug));
    },
  });
  return (
    <FormDialog
      title="New team"
      description="A team has its own projects and members."
      submitLabel="Create team"
      action={action}
      onSubmit={action.run}
      onClose={onClose}
    >
      <TextField
        label="Name"
        name="name"
        value={name}
        onChange={(event) => setName(event.target.value)}
        error={action.errors.name}
      />
      <TextField
        label="Slug"
        name="slug"
        code
        value={ownSlug ?? suggestSlug(name)}
        onChange={(event) => setOwnSlug(event.target.value)}
        hint="Used in URLs and with --scope."
        error={action.errors.slug}
      />
    </FormDialog>
  );
}

"use client";

import { useRouter } from "next/navigation";
import { toast } from "sonner";
import { deleteTeamAction, updateTeamAction } from "@/app/actions/teams";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import { DeleteCard } from "@/components/ui/delete-card";
import { TextField } from "@/components/ui/field";
import { SettingsForm } from "@/components/ui/settings-form";
import { teamPath } from "@/components/workspace/paths";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";

export function TeamSettingsForm() {
  const { team } = useWorkspace();
  const router = useRouter();
  const action = useAction(updateTeamAction, {
    fields: ["name", "slug"],
    onSuccess({ slug }) {
      toast.success("Team saved");
      router.replace(teamPath(slug, "settings"));
    },
  });
  return (
    <SettingsForm
      title="Name and slug"
      description="Changing the slug changes the team's dashboard links and its --scope."
      id={{ text: team.id, label: "the team's id" }}
      refusal={useRefusal("team:manage")}
      action={action}
      onSubmit={(values) => action.run({ ...values, team: team.id })}
    >
      <TextField label="Name" name="name" defaultValue={team.name} error={action.errors.name} />
      <TextField
        label="Slug"
        name="slug"
        code
        defaultValue={team.slug}
        error={action.errors.slug}
      />
    </SettingsForm>
  );
}

export function DeleteTeamCard() {
  const { team } = useWorkspace();
  const router = useRouter();
  return (
    <DeleteCard
      noun="team"
      name={team.slug}
      description="Stops serving all of its projects. Its members keep their accounts."
      effect="The edge stops serving its projects, and they and the activity log are removed."
      refusal={useRefusal("team:manage")}
      action={deleteTeamAction}
      input={{ team: team.id }}
      onDone={(deleted) => {
        announceLive(`Deleted ${team.name}`, deleted);
        router.replace("/dashboard");
      }}
    />
  );
}

"use client";

import { useRouter } from "next/navigation";
import { toast } from "sonner";
import { updateTeamAction } from "@/app/actions/teams";
import { liveRouteAction } from "@/components/hooks/fetch-api";
import { useEdit } from "@/components/hooks/use-edit";
import { announceLive } from "@/components/ui/announce-live";
import { DeleteCard } from "@/components/ui/delete-card";
import { TextField } from "@/components/ui/field";
import { SettingsForm } from "@/components/ui/settings-form";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";

export function TeamSettingsForm() {
  const { team } = useWorkspace();
  const action = useEdit(updateTeamAction, {
    current: { name: team.name, slug: team.slug },
    describe: ({ name, slug }) => ({ Name: name, Slug: slug }),
    fields: ["name", "slug"],
    onSuccess: () => toast.success("Team saved"),
  });
  return (
    <SettingsForm
      title="Name and slug"
      description="Changing the slug changes the team's dashboard links and its --scope."
      id={{ text: team.id, label: "the team's id" }}
      refusal={useRefusal("team:manage")}
      action={action}
      onSubmit={(values) => action.save({ team: team.id }, values)}
    >
      <TextField
        label="Name"
        name="name"
        defaultValue={action.seen?.name}
        error={action.errors.name}
      />
      <TextField
        label="Slug"
        name="slug"
        code
        defaultValue={action.seen?.slug}
        error={action.errors.slug}
      />
    </SettingsForm>
  );
}

export function DeleteTeamCard() {
  const { team, projectNames } = useWorkspace();
  const router = useRouter();
  const remove = liveRouteAction(`/teams/${team.id}`, "DELETE");
  return (
    <DeleteCard
      noun="team"
      name={team.slug}
      description="Stops serving all of its projects. Its members keep their accounts."
      effect="The edge stops serving its projects, and they and the activity log are removed."
      refusal={useRefusal("team:manage")}
      action={remove}
      current={{ projects: projectNames.toSorted() }}
      describe={({ projects }) => ({ Projects: projects.join(", ") })}
      input={{ team: team.id }}
      onDone={(deleted) => {
        announceLive(`Deleted ${team.name}`, deleted);
        router.replace("/dashboard");
      }}
    />
  );
}

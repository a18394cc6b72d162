"use client";

import { useRouter } from "next/navigation";
import { deleteProjectAction, updateProjectAction } from "@/app/actions/projects";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import { Card } from "@/components/ui/card";
import { DeleteCard } from "@/components/ui/delete-card";
import { TextField } from "@/components/ui/field";
import { SettingsForm } from "@/components/ui/settings-form";
import { Switch } from "@/components/ui/switch";
import { projectPath, teamPath } from "@/components/workspace/paths";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import type { Project } from "@/lib/control/cdn/projects/read-projects";

export function ProjectNameForm({ project }: { project: Project }) {
  const { team } = useWorkspace();
  const router = useRouter();
  const action = useAction(updateProjectAction, {
    fields: ["name"],
    onSuccess(updated) {
      announceLive("Project saved", updated);
      router.replace(projectPath(team.slug, updated.value.name, "settings"));
    },
  });
  return (
    <SettingsForm
      title="Project name"
      description="Used in the dashboard, the API and --project. The site keeps its address."
      id={{ text: project.id, label: "the project's id" }}
      refusal={useRefusal("project:write")}
      action={action}
      onSubmit={(values) => action.run({ ...values, project: project.id })}
    >
      <TextField
        label="Name"
        hideLabel
        name="name"
        code
        defaultValue={project.name}
        error={action.errors.name}
      />
    </SettingsForm>
  );
}

export function CacheBypassSetting({ project }: { project: Project }) {
  const action = useAction(updateProjectAction, {
    toastErrors: true,
    onSuccess: (updated) =>
      announceLive(`Cache bypass is ${updated.value.allowCacheBypass ? "on" : "off"}`, updated),
  });
  const control = (
    <Switch
      label="Allow cache bypass"
      checked={project.allowCacheBypass}
      refusal={useRefusal("project:write")}
      onChange={(allowCacheBypass) => action.run({ project: project.id, allowCacheBypass })}
    />
  );
  const [means, place] =
    project.cacheProfile === "standard"
      ? ["Cache-Control: no-cache", "on a request, as a browser's reload does"]
      : ["_vercel_no_cache=1", "as a cookie or query parameter"];
  const description = (
    <>
      Lets any visitor skip the cache with <code className="text-[13px]">{means}</code> {place}.
      Turn it off to shield the origin.
    </>
  );
  return <Card title="Cache bypass" description={description} action={control} />;
}

export function DeleteProjectCard({ project }: { project: Project }) {
  const { team } = useWorkspace();
  const router = useRouter();
  return (
    <DeleteCard
      noun="project"
      name={project.name}
      description="Stops serving the site. The origin is not touched."
      effect="The edge stops serving it, and its deployments and purge history are removed."
      refusal={useRefusal("project:delete")}
      action={deleteProjectAction}
      input={{ project: project.id }}
      onDone={(deleted) => {
        announceLive(`Deleted ${project.name}`, deleted);
        router.replace(teamPath(team.slug));
      }}
    />
  );
}

"use client";

import { useRouter } from "next/navigation";
import { deleteProjectAction, updateProjectAction } from "@/app/actions/projects";
import { useAction } from "@/components/hooks/use-action";
import { useEdit } from "@/components/hooks/use-edit";
import { announceLive } from "@/components/ui/announce-live";
import { Card } from "@/components/ui/card";
import type { Choice } from "@/components/ui/choices";
import { DeleteCard } from "@/components/ui/delete-card";
import { SelectField, TextField } from "@/components/ui/field";
import { SettingsForm } from "@/components/ui/settings-form";
import { Switch } from "@/components/ui/switch";
import { teamPath } from "@/components/workspace/paths";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import type { CacheProfile } from "@/lib/protocol/cache/profiles";
import type { OriginHost } from "@/lib/protocol/log/sites";
import { ChoiceSetting } from "./choice-setting";

export function ProjectNameForm({ project }: { project: Project }) {
  const action = useEdit(updateProjectAction, {
    current: { name: project.name },
    describe: ({ name }) => ({ Name: name }),
    fields: ["name"],
    onSuccess: (updated) => announceLive("Project saved", updated),
  });
  return (
    <SettingsForm
      title="Project name"
      description="Used in the dashboard, the API and --project. The site keeps its address."
      id={{ text: project.id, label: "the project's id" }}
      refusal={useRefusal("project:write")}
      action={action}
      onSubmit={(values) => action.save({ project: project.id }, values)}
    >
      <TextField
        label="Name"
        hideLabel
        name="name"
        code
        defaultValue={action.seen?.name}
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

export function HttpsRedirectSetting({
  project,
  isSuggested,
}: {
  project: Project;
  /** Whether a new project would start with it. */
  isSuggested: boolean;
}) {
  const action = useAction(updateProjectAction, {
    toastErrors: true,
    onSuccess: (updated) =>
      announceLive(
        `The redirect to HTTPS is ${updated.value.redirectToHttps ? "on" : "off"}`,
        updated,
      ),
  });
  const control = (
    <Switch
      label="Redirect to HTTPS"
      checked={project.redirectToHttps}
      refusal={useRefusal("project:write")}
      onChange={(redirectToHttps) => action.run({ project: project.id, redirectToHttps })}
    />
  );
  const offer = isSuggested && !project.redirectToHttps ? " New projects start with this on." : "";
  const description = `Sends a visitor who comes by plain HTTP to the same address on HTTPS. A domain with no certificate yet is served as before.${offer}`;
  return <Card title="Redirect to HTTPS" description={description} action={control} />;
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
      current={{ name: project.name, hostnames: project.hostnames, production: project.production }}
      describe={({ name, hostnames, production }) => ({
        Name: name,
        Domains: hostnames.join(", "),
        "In production": production?.hostname,
      })}
      input={{ project: project.id }}
      onDone={(deleted) => {
        announceLive(`Deleted ${project.name}`, deleted);
        router.replace(teamPath(team.slug));
      }}
    />
  );
}

const PROFILES: Choice<CacheProfile>[] = [
  {
    value: "vercel",
    label: "Vercel",
    description: "Stores what has s-maxage or max-age, and keeps CDN directives from browsers.",
  },
  {
    value: "standard",
    label: "Standard",
    description: "An RFC 9111 shared cache: Expires, heuristics, ranges, and headers left alone.",
  },
];

export function CacheProfileSetting({ project }: { project: Project }) {
  return (
    <ChoiceSetting
      project={project}
      field="cacheProfile"
      title="Cache profile"
      description="The rules for what is stored. Tags and purges work in both."
      label="Profile"
      hint="Copies stored under one profile are not served under the other."
      choices={PROFILES}
    />
  );
}

const HOSTS: Choice<OriginHost>[] = [
  {
    value: "origin",
    label: "The origin's",
    description: "For a hosting platform or a virtual host, which answers only to its own name.",
  },
  {
    value: "visitor",
    label: "The visitor's",
    description: "For an app that checks forms or builds links by Host, as Django and Rails do.",
  },
];

export function OriginHostSetting({
  project,
  suggested,
}: {
  project: Project;
  /** What a new project with this origin would start with. */
  suggested: OriginHost;
}) {
  const hint =
    suggested === "visitor" && project.originHost === "origin"
      ? "A new project with this origin would send the visitor's. The app must accept your domains."
      : "Either way, a redirect that names the origin is rewritten to the visitor's host.";
  return (
    <ChoiceSetting
      project={project}
      field="originHost"
      title="Host header"
      description="Whose name the origin gets in each request."
      label="Host sent to the origin"
      hint={hint}
      choices={HOSTS}
    />
  );
}

export function ShieldSetting({ project, regions }: { project: Project; regions: string[] }) {
  const action = useEdit(updateProjectAction, {
    current: { shieldRegion: project.shieldRegion },
    describe: ({ shieldRegion }) => ({ "Shield region": shieldRegion ?? "Off" }),
    fields: ["shieldRegion"],
    onSuccess: (updated) => {
      const { shieldRegion } = updated.value;
      announceLive(shieldRegion ? `The shield is ${shieldRegion}` : "The shield is off", updated);
    },
  });
  const current = action.seen?.shieldRegion;
  return (
    <SettingsForm
      title="Shield"
      description="All regions fetch through one, so that a rush costs the origin a single request. Choose the region nearest the origin."
      refusal={useRefusal("project:write")}
      action={action}
      onSubmit={(values) =>
        action.save({ project: project.id }, { shieldRegion: values.shieldRegion || null })
      }
    >
      <SelectField
        label="Shield region"
        name="shieldRegion"
        defaultValue={current ?? ""}
        error={action.errors.shieldRegion}
      >
        <option value="">Off</option>
        {regions.toSorted().map((region) => (
          <option key={region}>{region}</option>
        ))}
        {current && !regions.includes(current) && (
          <option value={current}>{current} (no edge)</option>
        )}
      </SelectField>
    </SettingsForm>
  );
}

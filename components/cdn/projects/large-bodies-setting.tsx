"use client";

import { updateProjectAction } from "@/app/actions/projects";
import { useEdit } from "@/components/hooks/use-edit";
import { announceLive } from "@/components/ui/announce-live";
import type { Choice } from "@/components/ui/choices";
import { SettingsForm } from "@/components/ui/settings-form";
import { useRefusal } from "@/components/workspace/workspace";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import { describeSettings } from "@/lib/protocol/cache/settings";
import { LIMITS } from "@/lib/protocol/limits";
import { ChoicesField } from "./choice-setting";

const STATES: Choice<"on" | "off">[] = [
  {
    value: "on",
    label: "On",
    description: `Stores up to ${LIMITS.slicedBodyBytes / 1024 ** 3} GB in slices. A seek fetches only the slices that it needs.`,
  },
  {
    value: "off",
    label: "Off",
    description: `Stores up to ${LIMITS.cachedBodyBytes / 1024 ** 2} MB, as Vercel does. A larger body or a range is fetched each time.`,
  },
];

export function LargeBodiesSetting({ project }: { project: Project }) {
  const action = useEdit(updateProjectAction, {
    current: { cacheLargeBodies: project.cacheLargeBodies },
    describe: describeSettings,
    onSuccess: (updated) =>
      announceLive(`Large bodies are ${updated.value.cacheLargeBodies ? "on" : "off"}`, updated),
  });
  return (
    <SettingsForm
      title="Large bodies"
      description="Whether videos, downloads and ranges of them are cached."
      hint="Copies stored under one choice are not served under the other."
      isWide
      refusal={useRefusal("project:write")}
      action={action}
      onSubmit={({ state }) =>
        action.save({ project: project.id }, { cacheLargeBodies: state === "on" })
      }
    >
      <ChoicesField
        label="Cache large bodies"
        name="state"
        start={action.seen?.cacheLargeBodies ? "on" : "off"}
        choices={STATES}
      />
    </SettingsForm>
  );
}

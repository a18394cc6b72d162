"use client";

import { updateProjectAction } from "@/app/actions/projects";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import { SelectField } from "@/components/ui/field";
import { SettingsForm } from "@/components/ui/settings-form";
import { useRefusal } from "@/components/workspace/workspace";
import type { Project } from "@/lib/control/cdn/projects/read-projects";

export function ShieldSetting({ project, regions }: { project: Project; regions: string[] }) {
  const action = useAction(updateProjectAction, {
    onSuccess: (updated) => {
      const { shieldRegion } = updated.value;
      announceLive(shieldRegion ? `The shield is ${shieldRegion}` : "The shield is off", updated);
    },
  });
  const current = project.shieldRegion;
  return (
    <SettingsForm
      title="Shield"
      description="All regions fetch through one, so that a rush costs the origin a single request. Choose the region nearest the origin."
      refusal={useRefusal("project:write")}
      action={action}
      onSubmit={(values) =>
        action.run({ project: project.id, shieldRegion: values.shieldRegion || null })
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

"use client";

import { useState } from "react";
import { Checkbox } from "@/components/ui/checkbox";
import { Choices } from "@/components/ui/choices";
import { SelectField } from "@/components/ui/field";
import { useWorkspace } from "@/components/workspace/workspace";
import {
  PERMISSIONS,
  type Permission,
  TOKEN_PERMISSIONS,
} from "@/lib/control/accounts/teams/permissions";

const PRESETS = [
  { value: "all", label: "All that I can" },
  { value: "purge", label: "Only purge" },
  { value: "some", label: "Choose…" },
] as const;

/** What `ReachFields` put in a form, as `createToken` takes it. */
export function readReach(values: Record<string, string>) {
  const chosen: Permission[] =
    values.preset === "purge"
      ? ["purge:production", "purge:preview"]
      : TOKEN_PERMISSIONS.filter((permission) => values[permission]);
  return { project: values.project || null, permissions: values.preset === "all" ? null : chosen };
}

/** Narrows a token to a project and to actions. */
export function ReachFields({ error }: { error?: string }) {
  const { projectNames } = useWorkspace();
  const [preset, setPreset] = useState<(typeof PRESETS)[number]["value"]>("all");
  return (
    <>
      <SelectField label="Project" name="project">
        <option value="">Every project, in all my teams</option>
        {projectNames.map((name) => (
          <option key={name}>{name}</option>
        ))}
      </SelectField>
      <Choices label="May do" choices={[...PRESETS]} value={preset} onChange={setPreset} />
      <input type="hidden" name="preset" value={preset} />
      {preset === "some" && (
        <fieldset aria-label="Actions" className="flex flex-col gap-0.5 text-[13px]">
          {TOKEN_PERMISSIONS.map((permission) => (
            <Checkbox
              key={permission}
              name={permission}
              label={PERMISSIONS[permission].action.replace(/^./, (first) => first.toUpperCase())}
            />
          ))}
          {error && (
            <p role="alert" className="text-bad">
              {error}
            </p>
          )}
        </fieldset>
      )}
    </>
  );
}

"use client";

import { use, useState } from "react";
import { Checkbox } from "@/components/ui/checkbox";
import { Choices } from "@/components/ui/choices";
import { SelectField } from "@/components/ui/field";
import { WorkspaceContext } from "@/components/workspace/workspace";
import {
  can,
  PERMISSIONS,
  type Permission,
  TOKEN_PERMISSIONS,
  uselessPermission,
} from "@/lib/control/accounts/teams/permissions";

const PRESETS = [
  { value: "all", label: "All that I can" },
  { value: "purge", label: "Only purge" },
  { value: "some", label: "Choose…" },
] as const;

const PURGES: Permission[] = ["purge:production", "purge:preview"];

/** What a new token is narrowed to, and what the person's roles make of that. It works in no team too. */
export function useReach() {
  const { team, teams = [], projectNames = [] } = use(WorkspaceContext) ?? {};
  const [project, setProject] = useState("");
  const [preset, setPreset] = useState<(typeof PRESETS)[number]["value"]>("all");
  const [ticked, setTicked] = useState<Permission[]>([]);
  const reached = project && team ? [team] : teams;
  const asked = { all: [], purge: PURGES, some: ticked }[preset];
  const whyUseless = (permission: Permission) => uselessPermission(permission, reached);
  const useless = asked.filter(whyUseless);
  const usable = asked.filter((permission) => !useless.includes(permission));
  // A Developer's "Only purge" is for preview alone.
  const refused = preset === "purge" && usable.length > 0 ? undefined : useless.at(-1);
  const limited = team && asked.findLast((permission) => !can(team.role, permission));
  return {
    ...{
      team,
      projectNames,
      project,
      setProject,
      preset,
      setPreset,
      ticked,
      setTicked,
      whyUseless,
    },
    input: {
      team: team?.id,
      project: project || null,
      permissions: preset === "all" ? null : usable,
    },
    refusal: refused && whyUseless(refused),
    caution: limited && uselessPermission(limited, [team]),
  };
}

export function ReachFields({
  reach,
  error,
}: {
  reach: ReturnType<typeof useReach>;
  error?: string;
}) {
  const { team, projectNames, preset, ticked, setTicked } = reach;
  return (
    <>
      <SelectField
        label="Project"
        value={reach.project}
        onChange={({ target }) => reach.setProject(target.value)}
      >
        <option value="">Every project, in all my teams</option>
        {team && (
          <optgroup label={team.name}>
            {projectNames.map((name) => (
              <option key={name}>{name}</option>
            ))}
          </optgroup>
        )}
      </SelectField>
      <Choices label="May do" choices={[...PRESETS]} value={preset} onChange={reach.setPreset} />
      {preset === "some" && (
        <fieldset aria-label="Actions" className="flex flex-col gap-0.5 text-[13px]">
          {TOKEN_PERMISSIONS.map((permission) => (
            <Checkbox
              key={permission}
              label={PERMISSIONS[permission].action.replace(/^./, (first) => first.toUpperCase())}
              checked={ticked.includes(permission)}
              disabled={!ticked.includes(permission) && Boolean(reach.whyUseless(permission))}
              onChange={({ target }) =>
                setTicked(
                  target.checked
                    ? [...ticked, permission]
                    : ticked.filter((one) => one !== permission),
                )
              }
            />
          ))}
          {TOKEN_PERMISSIONS.some(reach.whyUseless) && (
            <p className="mt-1 text-muted">Your role does not allow those that are greyed out.</p>
          )}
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

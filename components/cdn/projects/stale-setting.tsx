"use client";

import { updateProjectAction } from "@/app/actions/projects";
import { useEdit } from "@/components/hooks/use-edit";
import { announceLive } from "@/components/ui/announce-live";
import { SelectField } from "@/components/ui/field";
import { formatSeconds } from "@/components/ui/format";
import { SettingsForm } from "@/components/ui/settings-form";
import { useRefusal } from "@/components/workspace/workspace";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import { describeSettings } from "@/lib/protocol/cache/settings";

const [HOUR, DAY] = [3600, 86_400];
const USUAL_SECONDS = [0, 300, HOUR, 12 * HOUR, DAY, 7 * DAY, 30 * DAY];

export function StaleIfErrorSetting({ project }: { project: Project }) {
  const action = useEdit(updateProjectAction, {
    current: { staleIfErrorSeconds: project.staleIfErrorSeconds },
    describe: describeSettings,
    fields: ["staleIfErrorSeconds"],
    onSuccess: (updated) => announceLive("The time for expired copies is saved", updated),
  });
  const current = action.seen?.staleIfErrorSeconds ?? 0;
  const forbidding = project.cacheProfile === "standard" ? ", no-cache, s-maxage" : "";
  return (
    <SettingsForm
      title="When the origin is down"
      description="Serves an expired copy if the origin cannot be reached, or answers 500, 502, 503 or 504."
      hint={`Never a deleted copy, nor one with must-revalidate${forbidding} or proxy-revalidate. A response's own stale-if-error comes first.`}
      refusal={useRefusal("project:write")}
      action={action}
      onSubmit={({ seconds }) =>
        action.save({ project: project.id }, { staleIfErrorSeconds: Number(seconds) })
      }
    >
      <SelectField
        label="Serve an expired copy"
        name="seconds"
        defaultValue={current}
        error={action.errors.staleIfErrorSeconds}
      >
        {[...new Set([...USUAL_SECONDS, current])]
          .sort((one, other) => one - other)
          .map((seconds) => (
            <option key={seconds} value={seconds}>
              {seconds === 0 ? "Never" : `For ${formatSeconds(seconds)} after it expires`}
            </option>
          ))}
      </SelectField>
    </SettingsForm>
  );
}

"use client";

import { updateProjectAction } from "@/app/actions/projects";
import { useEdit } from "@/components/hooks/use-edit";
import { announceLive } from "@/components/ui/announce-live";
import { TextField } from "@/components/ui/field";
import { SettingsForm } from "@/components/ui/settings-form";
import { useRefusal } from "@/components/workspace/workspace";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import { describeSettings } from "@/lib/protocol/cache/settings";

export function TagHeadersSetting({ project }: { project: Project }) {
  const action = useEdit(updateProjectAction, {
    current: { tagHeaders: project.tagHeaders },
    describe: describeSettings,
    onSuccess: (updated) => announceLive("Tag headers saved", updated),
  });
  return (
    <SettingsForm
      title="Tag headers"
      description="A site that was made for another CDN can keep its tags where they are. The edge reads these headers as well as Vercel-Cache-Tag, and keeps them from visitors."
      hint="A change needs no purge. The cache starts afresh."
      refusal={useRefusal("project:write")}
      action={action}
      onSubmit={({ tagHeaders = "" }) =>
        action.save(
          { project: project.id },
          { tagHeaders: tagHeaders.split(/[\s,]+/).filter(Boolean) },
        )
      }
    >
      <TextField
        label="Header names"
        hint="With commas between, such as Surrogate-Key, Cache-Tag, Cache-Tags or xkey."
        name="tagHeaders"
        code
        defaultValue={(action.seen?.tagHeaders ?? project.tagHeaders).join(", ")}
      />
    </SettingsForm>
  );
}

"use client";

import { type ComponentProps, useState } from "react";
import { updateProjectAction } from "@/app/actions/projects";
import { useEdit } from "@/components/hooks/use-edit";
import { announceLive } from "@/components/ui/announce-live";
import { type Choice, Choices } from "@/components/ui/choices";
import { SettingsForm } from "@/components/ui/settings-form";
import { useRefusal } from "@/components/workspace/workspace";
import type { Project } from "@/lib/control/cdn/projects/read-projects";

interface ChoiceSettingProps<Field extends keyof Project> {
  project: Project;
  field: Field;
  title: string;
  description: string;
  label: string;
  hint: string;
  choices: Choice<Project[Field] & string>[];
}

/** `Choices` that keeps its own value, as a form's other fields do. */
export function ChoicesField({
  start,
  ...props
}: { start: string } & Omit<ComponentProps<typeof Choices>, "value" | "onChange">) {
  const [value, setValue] = useState(start);
  return <Choices {...props} value={value} onChange={setValue} />;
}

/** A card that saves one of a few values to a member of the project. */
export function ChoiceSetting<Field extends "cacheProfile" | "originHost" | "compressUnstored">({
  project,
  field,
  label,
  choices,
  ...heading
}: ChoiceSettingProps<Field>) {
  const refusal = useRefusal("project:write");
  const action = useEdit(updateProjectAction, {
    current: { [field]: project[field] } as Record<string, string>,
    describe: (seen) => ({ [label]: choices.find(({ value }) => value === seen[field])?.label }),
    onSuccess: (updated) => announceLive(`${heading.title} saved`, updated),
  });
  return (
    <SettingsForm
      {...heading}
      isWide
      refusal={refusal}
      action={action}
      onSubmit={(values) => action.save({ project: project.id }, values)}
    >
      <ChoicesField
        label={label}
        name={field}
        start={action.seen?.[field] ?? ""}
        choices={choices}
      />
    </SettingsForm>
  );
}

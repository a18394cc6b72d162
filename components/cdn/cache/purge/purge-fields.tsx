"use client";

import type { ReactNode } from "react";
import { Choices } from "@/components/ui/choices";
import { TextAreaField, TextField } from "@/components/ui/field";
import { useRefusal } from "@/components/workspace/workspace";
import { LIMITS } from "@/lib/protocol/limits";
import type { PurgeDraft } from "./purge-draft";

const LISTS = {
  urls: {
    label: "URLs",
    placeholder: "/pricing",
    hint: "One on each line, with its query. A full URL is for that host, and a path for all of the project's.",
  },
  prefixes: {
    label: "Prefixes",
    placeholder: "/blog/",
    hint: "One on each line: the start of a path or of a full URL. /blog reaches /blogger too, and /blog/ does not.",
  },
  images: {
    label: "Source images",
    placeholder: "/hero.png",
    hint: "One on each line: a path, a remote URL, or the address of any variant.",
  },
};

interface PurgeFieldsProps {
  draft: PurgeDraft;
  errors: Record<string, string | undefined>;
  /** Goes under the tags. */
  suggestions: ReactNode;
  onChange(change: Partial<PurgeDraft>): void;
}

export function PurgeFields({ draft, errors, suggestions, onChange }: PurgeFieldsProps) {
  const refusal = useRefusal("purge:production");
  const { content } = draft;
  return (
    <>
      <Choices
        label="Content"
        value={draft.content}
        onChange={(content) => onChange({ content })}
        choices={[
          { value: "tags", label: "Cache Tag" },
          { value: "urls", label: "URL" },
          { value: "prefixes", label: "Prefix" },
          { value: "images", label: "Source Image" },
          { value: "everything", label: "Everything (*)" },
        ]}
      />
      {draft.content === "tags" && (
        <TextField
          label="Tags"
          code
          autoFocus
          placeholder="product-42, home"
          value={draft.tags}
          onChange={(event) => onChange({ tags: event.target.value })}
          hint={`Up to ${LIMITS.tagsPerPurge}, separated by commas. Case matters.`}
          error={errors.tags}
        />
      )}
      {content !== "tags" && content !== "everything" && (
        <TextAreaField
          key={content}
          {...LISTS[content]}
          rows={3}
          autoFocus
          value={draft[content]}
          onChange={(event) => onChange({ [content]: event.target.value })}
          error={errors[content === "images" ? "srcImages" : content]}
        />
      )}
      {suggestions}
      <Choices
        label="Environment"
        value={draft.environment}
        onChange={(environment) => onChange({ environment })}
        hint={refusal}
        choices={[
          { value: "all", label: "All", disabled: Boolean(refusal) },
          { value: "production", label: "Production", disabled: Boolean(refusal) },
          { value: "preview", label: "Preview" },
        ]}
      />
      <Choices
        label="Action"
        value={draft.mode}
        onChange={(mode) => onChange({ mode })}
        choices={[
          {
            value: "invalidate",
            label: "Invalidate",
            description: "Visitors get the old copy while a new one is fetched.",
          },
          {
            value: "delete",
            label: "Delete",
            description:
              "After any grace period the old copy is gone, and visitors wait for the origin.",
          },
        ]}
      />
      {draft.mode === "delete" && (
        <TextField
          label="Grace period in seconds"
          inputMode="numeric"
          autoComplete="off"
          placeholder="0"
          value={draft.deadline}
          onChange={(event) => onChange({ deadline: event.target.value })}
          hint="Deleting can cause a stampede. Until this ends, the old copy is served as if invalidated."
          error={errors.revalidationDeadlineSeconds}
        />
      )}
    </>
  );
}

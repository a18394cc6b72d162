"use client";

import { useState } from "react";
import { TextField } from "@/components/ui/field";
import { toSlug } from "@/components/ui/format";

interface NameFieldsProps {
  /** The labels of the name and of the slug. */
  labels?: [string, string];
  /** Goes before `name` and `slug` in the names of the fields and of their errors. */
  prefix?: string;
  hint: string;
  errors: Record<string, string | undefined>;
}

/** A new thing's name, and a slug that follows it until it is edited. */
export function NameFields({
  labels: [nameLabel, slugLabel] = ["Name", "Slug"],
  prefix = "",
  hint,
  errors,
}: NameFieldsProps) {
  const [name, setName] = useState("");
  const [ownSlug, setOwnSlug] = useState<string>();
  return (
    <div className="grid gap-4 sm:grid-cols-2">
      <TextField
        label={nameLabel}
        name={`${prefix}name`}
        autoComplete="off"
        value={name}
        onChange={({ target }) => setName(target.value)}
        error={errors[`${prefix}name`]}
      />
      <TextField
        label={slugLabel}
        name={`${prefix}slug`}
        code
        value={ownSlug ?? toSlug(name)}
        onChange={({ target }) => setOwnSlug(target.value)}
        hint={hint}
        error={errors[`${prefix}slug`]}
      />
    </div>
  );
}

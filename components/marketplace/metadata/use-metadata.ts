"use client";

import { useState } from "react";
import {
  type FormMode,
  holds,
  type Metadata,
  type MetadataSchema,
  type MetadataValue,
  orderedProperties,
} from "@/lib/control/marketplace/contract/metadata-schema";
import { initialValues, toMetadata } from "./form-values";

const NO_SETTINGS: MetadataSchema = { type: "object", properties: {} };

/** The state of a form that is drawn from a metadata schema. */
export function useMetadata(
  given: MetadataSchema | null,
  mode: FormMode,
  start: Record<string, unknown> = {},
) {
  const schema = given ?? NO_SETTINGS;
  const [edits, setEdits] = useState<Metadata>({});
  const initial = initialValues(schema, mode, start);
  const fields = orderedProperties(schema).filter(([, field]) => !holds(field["ui:hidden"], mode));
  return {
    mode,
    fields,
    required: schema.required ?? [],
    errorKeys: fields.map(([key]) => `metadata.${key}`),
    values: { ...initial, ...edits },
    metadata: toMetadata(schema, initial, edits),
    set: (key: string, value: MetadataValue) => setEdits((all) => ({ ...all, [key]: value })),
  };
}

export type MetadataForm = ReturnType<typeof useMetadata>;

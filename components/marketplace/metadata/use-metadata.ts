"use client";

import { useState } from "react";
import { SETTING } from "@/lib/control/marketplace/contract/compared";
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

function fieldsOf(schema: MetadataSchema, mode: FormMode) {
  return orderedProperties(schema).filter(([, field]) => !holds(field["ui:hidden"], mode));
}

/** The errors that the form shows at its fields. */
export function errorKeysOf(schema: MetadataSchema, mode: FormMode): string[] {
  return fieldsOf(schema, mode).map(([key]) => SETTING + key);
}

/** The state of a form that is drawn from a metadata schema. */
export function useMetadata(
  given: MetadataSchema | null,
  mode: FormMode,
  start: Record<string, unknown> = {},
) {
  const schema = given ?? NO_SETTINGS;
  const [edits, setEdits] = useState<Metadata>({});
  const initial = initialValues(schema, mode, start);
  return {
    mode,
    fields: fieldsOf(schema, mode),
    required: schema.required ?? [],
    errorKeys: errorKeysOf(schema, mode),
    values: { ...initial, ...edits },
    metadata: toMetadata(schema, initial, edits),
    set: (key: string, value: MetadataValue) => setEdits((all) => ({ ...all, [key]: value })),
  };
}

export type MetadataForm = ReturnType<typeof useMetadata>;

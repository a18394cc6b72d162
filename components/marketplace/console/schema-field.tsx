"use client";

import { useState } from "react";
import { TextAreaField } from "@/components/ui/field";
import type { MetadataSchema } from "@/lib/control/marketplace/contract/metadata-schema";
import { errorMessage } from "@/lib/protocol/errors";
import { parseJsonText } from "@/lib/protocol/text/json-text";

const NAME = "metadataSchema";
const EXAMPLE = {
  type: "object",
  properties: {
    region: { type: "string", "ui:control": "select", "ui:options": ["iad1", "fra1"] },
  },
  required: ["region"],
};

const complain = (message: string, line?: number) =>
  new Error(line ? `Line ${line}: ${message}` : message);

/** Reads the text of a `SchemaField`. `submit` gets the schema, or nothing for an empty field. */
export function useSchemaText() {
  const [problem, setProblem] = useState<string>();
  function read(text: string | undefined, submit: (schema?: MetadataSchema) => void): void {
    let schema: unknown;
    try {
      schema = text?.trim() ? parseJsonText(text, complain).value : undefined;
    } catch (error) {
      return setProblem(errorMessage(error));
    }
    setProblem(undefined);
    // The operation validates it.
    submit(schema as MetadataSchema | undefined);
  }
  return { problem, read };
}

/** A row for each setting, so that a conflict shows which of them differ. */
export function describeSchema(schema?: MetadataSchema | null): Record<string, string> {
  const { properties, ...rest } = schema ?? { properties: undefined };
  const settings = Object.entries(properties ?? {}).map(([key, property]) => [
    `Setting ${key}`,
    JSON.stringify(property),
  ]);
  return { Schema: schema ? JSON.stringify(rest) : "", ...Object.fromEntries(settings) };
}

interface SchemaFieldProps {
  schema?: MetadataSchema | null;
  hint: string;
  /** What is wrong with the text as JSON. */
  problem?: string;
  errors: Record<string, string | undefined>;
  rows: number;
}

export function SchemaField({ schema, hint, problem, errors, rows }: SchemaFieldProps) {
  const path = Object.keys(errors).find((key) => key.startsWith(`${NAME}.`));
  const refused = path ? `${path.slice(NAME.length + 1)}: ${errors[path]}` : errors[NAME];
  return (
    <TextAreaField
      label="Metadata schema"
      name={NAME}
      className="col-span-full"
      rows={rows}
      defaultValue={schema ? JSON.stringify(schema, null, 2) : ""}
      placeholder={JSON.stringify(EXAMPLE, null, 2)}
      hint={hint}
      error={problem ?? refused}
    />
  );
}

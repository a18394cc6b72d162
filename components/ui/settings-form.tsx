"use client";

import type { ReactNode } from "react";
import { Button } from "./button";
import { Callout } from "./callout";
import { Card, CardBody, CardFooter } from "./card";
import { CopyText } from "./code";
import { Form } from "./form";

interface SettingsFormProps {
  title: string;
  description: string;
  /** The id of what is being edited, to copy. */
  id?: { text: string; label: string };
  refusal?: string;
  action: { pending: boolean; formError?: string };
  onSubmit(values: Record<string, string>): void;
  children: ReactNode;
}

export function SaveFooter({
  hint,
  ...button
}: {
  hint: ReactNode;
  pending: boolean;
  refusal?: string;
}) {
  return (
    <CardFooter hint={hint}>
      <Button type="submit" variant="primary" size="sm" {...button}>
        Save
      </Button>
    </CardFooter>
  );
}

/** A card of fields with its own Save button. */
export function SettingsForm({
  id,
  refusal,
  action,
  onSubmit,
  children,
  ...heading
}: SettingsFormProps) {
  return (
    <Card {...heading}>
      <Form onSubmit={onSubmit}>
        <CardBody className="flex flex-col gap-4">
          <fieldset disabled={Boolean(refusal)} className="grid max-w-2xl gap-4 sm:grid-cols-2">
            {children}
          </fieldset>
          {action.formError && <Callout tone="bad">{action.formError}</Callout>}
        </CardBody>
        <SaveFooter hint={id && <CopyText {...id} />} pending={action.pending} refusal={refusal} />
      </Form>
    </Card>
  );
}

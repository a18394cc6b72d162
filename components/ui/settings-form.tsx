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
        <CardFooter hint={id && <CopyText {...id} />}>
          <Button
            type="submit"
            variant="primary"
            size="sm"
            pending={action.pending}
            refusal={refusal}
          >
            Save
          </Button>
        </CardFooter>
      </Form>
    </Card>
  );
}

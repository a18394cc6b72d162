"use client";

import { type ReactNode, useEffect, useRef } from "react";
import { MetadataFields } from "@/components/marketplace/metadata/metadata-fields";
import type { MetadataForm } from "@/components/marketplace/metadata/use-metadata";
import { type ProviderAction, ProviderFeedback } from "@/components/marketplace/provider-feedback";
import { Button } from "@/components/ui/button";
import { Card, CardBody, CardFooter } from "@/components/ui/card";
import { ConflictView, SubmitButton } from "@/components/ui/conflict";
import { TextField } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import { useRefusal } from "@/components/workspace/workspace";

interface ResourceFormProps {
  provider: string;
  name: string;
  settings: MetadataForm;
  /** Below the product's own settings. */
  extras?: ReactNode;
  plans: ReactNode;
  /** What submitting commits the team to. */
  terms?: string;
  submitLabel: string;
  /** Why the form cannot be submitted yet. */
  blocker?: string;
  action: ProviderAction;
  onRename?(): void;
  /** Drops the input after a conflict. */
  onKeepTheirs?(): void;
  onSubmit(values: Record<string, string>): void;
}

/** A resource's settings, beside the plans that depend on them. */
export function ResourceForm({ provider, settings, action, ...form }: ResourceFormProps) {
  const refusal = useRefusal("integration:install");
  const element = useRef<HTMLFormElement>(null);
  const { failure } = action;
  const isConflict = action.conflict !== undefined && failure?.reason === "changed";
  // The form is long: bring in the first error, or for a conflict the buttons that settle it.
  useEffect(() => {
    if (!failure) return;
    element.current
      ?.querySelector(isConflict ? "[data-actions]" : "[role=alert]")
      ?.scrollIntoView({ block: isConflict ? "nearest" : "center" });
  }, [failure, isConflict]);
  return (
    <Form ref={element} onSubmit={form.onSubmit} className="grid items-start gap-5 lg:grid-cols-2">
      <Card title="Settings">
        <CardBody>
          <fieldset disabled={Boolean(refusal)} className="flex min-w-0 flex-col gap-5">
            <TextField
              label="Name"
              name="name"
              autoComplete="off"
              placeholder="my-app-data"
              defaultValue={form.name}
              onChange={form.onRename}
              error={action.errors.name}
            />
            <MetadataFields settings={settings} errors={action.errors} />
            {form.extras}
          </fieldset>
        </CardBody>
      </Card>
      <Card title="Plan">
        <CardBody className="flex flex-col gap-4">
          {form.plans}
          <ProviderFeedback provider={provider} action={action} />
          {action.conflict && <ConflictView {...action.conflict} />}
        </CardBody>
        <CardFooter hint={form.terms}>
          <div data-actions className="flex scroll-mb-4 flex-wrap justify-end gap-2">
            {action.conflict && <Button onClick={form.onKeepTheirs}>Keep theirs</Button>}
            <SubmitButton action={action} refusal={refusal ?? form.blocker}>
              {form.submitLabel}
            </SubmitButton>
          </div>
        </CardFooter>
      </Card>
    </Form>
  );
}

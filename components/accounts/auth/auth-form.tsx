"use client";

import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { TextField } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import { WayIn } from "./way-in";

interface AuthFormProps {
  submitLabel: string;
  action: { pending: boolean; formError?: string; failure?: { code: string } };
  /** It spends a one-time link, which may have been spent since the page was drawn. */
  spendsLink?: boolean;
  onSubmit(values: Record<string, string>): void;
  children?: ReactNode;
}

/** The form inside an `AuthCard`. */
export function AuthForm({ submitLabel, action, spendsLink, onSubmit, children }: AuthFormProps) {
  return (
    <Form onSubmit={onSubmit} className="flex flex-col gap-4">
      {children}
      {action.formError && <Callout tone="bad">{action.formError}</Callout>}
      <Button type="submit" variant="primary" pending={action.pending} className="mt-1">
        {submitLabel}
      </Button>
      {spendsLink && ["forbidden", "not_found"].includes(action.failure?.code ?? "") && <WayIn />}
    </Form>
  );
}

export function NewPasswordField({
  label = "Password",
  error,
}: {
  label?: string;
  error?: string;
}) {
  return (
    <TextField
      label={label}
      name="password"
      type="password"
      autoComplete="new-password"
      hint="At least 10 characters."
      error={error}
    />
  );
}

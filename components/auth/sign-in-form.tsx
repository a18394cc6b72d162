"use client";

import { signInAction } from "@/app/actions/auth";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { TextField } from "@/components/ui/field";
import { Form } from "@/components/ui/form";

export function SignInForm() {
  const { run, pending, errors, formError } = useAction(signInAction, {
    fields: ["email", "password"],
  });
  return (
    <Form onSubmit={run} className="flex flex-col gap-4">
      <TextField
        label="Email"
        name="email"
        type="email"
        autoComplete="username"
        autoFocus
        error={errors.email}
      />
      <TextField
        label="Password"
        name="password"
        type="password"
        autoComplete="current-password"
        error={errors.password}
      />
      {formError && <Callout tone="bad">{formError}</Callout>}
      <Button type="submit" variant="primary" pending={pending} className="mt-1">
        Sign in
      </Button>
    </Form>
  );
}

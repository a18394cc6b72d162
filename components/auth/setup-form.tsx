"use client";

import { completeSetupAction } from "@/app/actions/auth";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { TextField } from "@/components/ui/field";
import { Form } from "@/components/ui/form";

export function SetupForm({ secret }: { secret: string }) {
  const { run, pending, errors, formError } = useAction(completeSetupAction, {
    fields: ["name", "email", "password", "teamName"],
  });
  return (
    <Form onSubmit={(values) => run({ ...values, secret })} className="flex flex-col gap-4">
      <TextField label="Your name" name="name" autoComplete="name" autoFocus error={errors.name} />
      <TextField
        label="Email"
        name="email"
        type="email"
        autoComplete="username"
        hint="You sign in with it. No mail is sent."
        error={errors.email}
      />
      <TextField
        label="Password"
        name="password"
        type="password"
        autoComplete="new-password"
        hint="At least 10 characters."
        error={errors.password}
      />
      <TextField label="Team name" name="teamName" defaultValue="My team" error={errors.teamName} />
      {formError && <Callout tone="bad">{formError}</Callout>}
      <Button type="submit" variant="primary" pending={pending} className="mt-1">
        Create account
      </Button>
    </Form>
  );
}

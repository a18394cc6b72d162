"use client";

import { completeSetupAction } from "@/app/actions/auth";
import { useAction } from "@/components/hooks/use-action";
import { TextField } from "@/components/ui/field";
import { AuthForm, NewPasswordField } from "./auth-form";

export function SetupForm({ secret }: { secret: string }) {
  const action = useAction(completeSetupAction, {
    fields: ["name", "email", "password", "teamName"],
  });
  const { errors } = action;
  return (
    <AuthForm
      submitLabel="Create account"
      spendsLink
      action={action}
      onSubmit={(values) => action.run({ ...values, secret })}
    >
      <TextField label="Your name" name="name" autoComplete="name" autoFocus error={errors.name} />
      <TextField
        label="Email"
        name="email"
        type="email"
        autoComplete="username"
        hint="You sign in with it. No mail is sent."
        error={errors.email}
      />
      <NewPasswordField error={errors.password} />
      <TextField
        label="Team name"
        name="teamName"
        autoComplete="organization"
        defaultValue="My team"
        error={errors.teamName}
      />
    </AuthForm>
  );
}

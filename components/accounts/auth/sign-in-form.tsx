"use client";

import { routeAction } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { TextField } from "@/components/ui/field";
import { AuthForm } from "./auth-form";

/** The page is refreshed on success, and decides where to go. */
export function SignInForm({ email }: { email?: string }) {
  const action = useAction(routeAction("/session"), { fields: ["email", "password"] });
  return (
    <AuthForm submitLabel="Sign in" action={action} onSubmit={action.run}>
      <TextField
        label="Email"
        name="email"
        type="email"
        autoComplete="username"
        autoFocus={!email}
        defaultValue={email}
        error={action.errors.email}
      />
      <TextField
        label="Password"
        name="password"
        type="password"
        autoComplete="current-password"
        autoFocus={Boolean(email)}
        error={action.errors.password}
      />
    </AuthForm>
  );
}

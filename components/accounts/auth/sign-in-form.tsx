"use client";

import { useAction } from "@/components/hooks/use-action";
import { TextField } from "@/components/ui/field";
import type { ActionResult } from "@/lib/control/http/run-action";
import { AuthForm } from "./auth-form";

async function signIn(input: unknown): Promise<ActionResult<null>> {
  const body = JSON.stringify(input);
  const response = await fetch("/api/selvedge/session", { method: "POST", body });
  return response.ok ? { ok: true, data: null } : { ok: false, ...(await response.json()) };
}

/** The page is refreshed on success, and decides where to go. */
export function SignInForm({ email }: { email?: string }) {
  const action = useAction(signIn, { fields: ["email", "password"] });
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

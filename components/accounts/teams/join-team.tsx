"use client";

import { useRouter } from "next/navigation";
import { useEffect } from "react";
import { signUpAction } from "@/app/actions/auth";
import { acceptInvitationAction } from "@/app/actions/teams";
import { AuthForm, NewPasswordField } from "@/components/accounts/auth/auth-form";
import { useAction } from "@/components/hooks/use-action";
import { useRedraw } from "@/components/hooks/use-redraw";
import { TextField } from "@/components/ui/field";
import { teamPath } from "@/components/workspace/paths";

export function SignUpForm({
  secret,
  email,
  separate,
}: {
  secret: string;
  email: string;
  separate: boolean;
}) {
  const action = useAction(signUpAction, { fields: ["name", "password"] });
  const redraw = useRedraw();
  // An account has been made for the address meanwhile, and the page then offers other ways in.
  useEffect(() => {
    if (action.failure?.code === "conflict") redraw();
  }, [action.failure, redraw]);
  return (
    <AuthForm
      submitLabel="Create account and join"
      spendsLink
      action={action}
      onSubmit={(values) => action.run({ ...values, secret, separate })}
    >
      <TextField label="Email" type="email" autoComplete="username" value={email} readOnly />
      <TextField
        label="Your name"
        name="name"
        autoComplete="name"
        autoFocus
        error={action.errors.name}
      />
      <NewPasswordField error={action.errors.password} />
    </AuthForm>
  );
}

export function AcceptInvitation({ secret }: { secret: string }) {
  const router = useRouter();
  const action = useAction(acceptInvitationAction, {
    refresh: false,
    onSuccess: ({ slug }) => router.replace(teamPath(slug)),
  });
  return (
    <AuthForm
      submitLabel="Accept invitation"
      spendsLink
      action={action}
      onSubmit={() => action.run({ secret })}
    />
  );
}

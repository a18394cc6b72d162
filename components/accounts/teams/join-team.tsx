"use client";

import { useRouter } from "next/navigation";
import { signUpAction } from "@/app/actions/auth";
import { acceptInvitationAction } from "@/app/actions/teams";
import { AuthForm, NewPasswordField } from "@/components/accounts/auth/auth-form";
import { useAction } from "@/components/hooks/use-action";
import { TextField } from "@/components/ui/field";
import { teamPath } from "@/components/workspace/paths";

export function SignUpForm({ secret, email }: { secret: string; email: string }) {
  const action = useAction(signUpAction, { fields: ["name", "password"] });
  return (
    <AuthForm
      submitLabel="Create account and join"
      action={action}
      onSubmit={(values) => action.run({ ...values, secret })}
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
      action={action}
      onSubmit={() => action.run({ secret })}
    />
  );
}

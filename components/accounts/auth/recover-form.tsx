"use client";

import { recoverAccountAction } from "@/app/actions/auth";
import { useAction } from "@/components/hooks/use-action";
import { AuthForm, NewPasswordField } from "./auth-form";

export function RecoverForm({ secret }: { secret: string }) {
  const action = useAction(recoverAccountAction, { fields: ["password"] });
  return (
    <AuthForm
      submitLabel="Set password"
      action={action}
      onSubmit={(values) => action.run({ ...values, secret })}
    >
      <NewPasswordField label="New password" error={action.errors.password} />
    </AuthForm>
  );
}

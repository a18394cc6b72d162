"use client";

import { recoverAccountAction } from "@/app/actions/auth";
import { useAction } from "@/components/hooks/use-action";
import { Checkbox } from "@/components/ui/checkbox";
import { plural } from "@/components/ui/format";
import { AuthForm, NewPasswordField } from "./auth-form";

interface RecoverFormProps {
  secret: string;
  tokenCount: number;
  /** Someone else may have made the account. */
  mayBeTaken: boolean;
}

export function RecoverForm({ secret, tokenCount, mayBeTaken }: RecoverFormProps) {
  const action = useAction(recoverAccountAction, { fields: ["password"] });
  return (
    <AuthForm
      submitLabel="Set password"
      spendsLink
      action={action}
      onSubmit={({ password, revoke }) =>
        action.run({ password, secret, revokeTokens: tokenCount > 0 ? Boolean(revoke) : undefined })
      }
    >
      <NewPasswordField label="New password" error={action.errors.password} />
      {tokenCount > 0 && (
        <div className="text-[13px]">
          <Checkbox
            name="revoke"
            label={`Revoke the account's ${plural(tokenCount, "API token")}`}
            defaultChecked={mayBeTaken}
          />
          <p className="pl-6 text-muted">
            Do so if someone else may have had this account. A token acts as you, in every team that
            you join.
          </p>
        </div>
      )}
    </AuthForm>
  );
}

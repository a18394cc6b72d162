"use client";

import { toast } from "sonner";
import {
  changePasswordAction,
  renameAccountAction,
  signOutEverywhereAction,
} from "@/app/actions/auth";
import { NewPasswordField } from "@/components/accounts/auth/auth-form";
import { SsoButton } from "@/components/accounts/auth/sso-button";
import { useAction } from "@/components/hooks/use-action";
import { useEdit } from "@/components/hooks/use-edit";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { ConfirmButton } from "@/components/ui/confirm-button";
import { DialogButton } from "@/components/ui/dialog-button";
import { TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { plural } from "@/components/ui/format";
import { SettingsForm } from "@/components/ui/settings-form";
import type { SignInState } from "@/lib/control/accounts/auth/manage-account";
import type { User } from "@/lib/control/accounts/teams/read-teams";

export function ProfileForm({ user }: { user: User }) {
  const action = useEdit(renameAccountAction, {
    current: { name: user.name },
    describe: ({ name }) => ({ Name: name }),
    fields: ["name"],
    onSuccess: () => toast.success("Name saved"),
  });
  return (
    <SettingsForm
      title="Profile"
      description="Your name is shown to your teams, and in their activity."
      id={{ text: user.id, label: "your id" }}
      action={action}
      onSubmit={({ name }) => action.save({}, { name })}
    >
      <TextField
        label="Name"
        name="name"
        defaultValue={action.seen?.name}
        error={action.errors.name}
      />
      <TextField label="Email" value={user.email} disabled />
    </SettingsForm>
  );
}

function PasswordDialog({ onClose }: { onClose(): void }) {
  const action = useAction(changePasswordAction, {
    fields: ["currentPassword", "password"],
    onSuccess() {
      toast.success("Password changed");
      onClose();
    },
  });
  return (
    <FormDialog
      title="Change your password"
      description="Every other browser will be signed out."
      submitLabel="Change password"
      action={action}
      onSubmit={action.run}
      onClose={onClose}
    >
      <TextField
        label="Current password"
        name="currentPassword"
        type="password"
        autoComplete="current-password"
        error={action.errors.currentPassword}
      />
      <NewPasswordField label="New password" error={action.errors.password} />
    </FormDialog>
  );
}

export function SignInCards({ hasPassword, sso, sessionCount }: SignInState) {
  const change = (
    <DialogButton
      opensAs="password"
      refusal={hasPassword ? undefined : "You sign in through a provider, and have no password."}
      dialog={(close) => <PasswordDialog onClose={close} />}
    >
      Change password…
    </DialogButton>
  );
  const signOut = (
    <ConfirmButton
      opensAs="sign-out"
      question={{
        title: "Sign out everywhere?",
        description: "This browser is signed out too. Your API tokens go on working.",
        submitLabel: "Sign out everywhere",
        action: signOutEverywhereAction,
        onDone: () => window.location.assign("/sign-in"),
      }}
    >
      Sign out everywhere…
    </ConfirmButton>
  );
  return (
    <>
      <Card
        title="Password"
        description="If you forget it, whoever runs this server can make a link that sets a new one."
        action={change}
      />
      {sso && (
        <Card
          title="Single sign-on"
          description={`Sign in through ${sso.name}.`}
          action={
            sso.isConnected ? <Badge tone="good">Connected</Badge> : <SsoButton>Connect</SsoButton>
          }
        />
      )}
      <Card
        title="Sessions"
        description={`You are signed in on ${plural(sessionCount, "browser")}.`}
        action={signOut}
      />
    </>
  );
}

"use client";

import { useState } from "react";
import { toast } from "sonner";
import { confirmEmailAction } from "@/app/actions/auth";
import { SsoButton } from "@/components/accounts/auth/sso-button";
import { routeAction } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Card, CardBody } from "@/components/ui/card";
import { TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import type { SignInState } from "@/lib/control/accounts/auth/manage-account";
import type { User } from "@/lib/control/accounts/teams/read-teams";

function CodeDialog({ email, onClose }: { email: string; onClose(): void }) {
  const action = useAction(confirmEmailAction, {
    fields: ["code"],
    onSuccess() {
      toast.success("Address verified");
      onClose();
    },
  });
  return (
    <FormDialog
      title="Verify your address"
      description={`A code has been mailed to ${email}.`}
      submitLabel="Verify address"
      action={action}
      onSubmit={action.run}
      onClose={onClose}
    >
      <TextField label="Code" name="code" autoComplete="one-time-code" error={action.errors.code} />
    </FormDialog>
  );
}

function MailCodeButton({ email, refusal }: { email: string; refusal?: string }) {
  const [isSent, setIsSent] = useState(false);
  const { run, pending } = useAction(routeAction("/account/email-code"), {
    toastErrors: true,
    refresh: false,
    onSuccess: () => setIsSent(true),
  });
  return (
    <>
      <Button pending={pending} refusal={refusal} onClick={() => run({})}>
        Mail me a code…
      </Button>
      {isSent && <CodeDialog email={email} onClose={() => setIsSent(false)} />}
    </>
  );
}

export function EmailCard({
  user,
  isVerified,
  holdsAddress,
  sendsMail,
  sso,
}: SignInState & { user: User }) {
  const ways = (
    <div className="flex flex-wrap gap-2">
      {sso?.isConnected && <SsoButton>Verify through {sso.name}</SsoButton>}
      <MailCodeButton
        email={user.email}
        refusal={sendsMail ? undefined : "This server sends no mail."}
      />
    </div>
  );
  return (
    <Card
      title="Address verification"
      description={`Marketplace providers are told that your address is ${isVerified ? "" : "not "}verified.`}
      action={isVerified ? <Badge tone="good">Verified</Badge> : ways}
    >
      {!holdsAddress && (
        <CardBody>
          <Callout tone="warn">
            Another account also has {user.email}. It has no access to yours or to your teams, and
            Marketplace providers are not given the address for you. To make it yours alone, verify
            it or join the team that runs this server. You can also sign in as{" "}
            <code>{user.username}</code>.
          </Callout>
        </CardBody>
      )}
    </Card>
  );
}

"use client";

import { useState } from "react";
import { toast } from "sonner";
import { confirmEmailAction, mailEmailCodeAction } from "@/app/actions/auth";
import { SsoButton } from "@/components/accounts/auth/sso-button";
import { useAction } from "@/components/hooks/use-action";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { useWorkspace } from "@/components/workspace/workspace";
import type { SignInState } from "@/lib/control/accounts/auth/manage-account";

function CodeDialog({ onClose }: { onClose(): void }) {
  const { user } = useWorkspace();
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
      description={`A code has been mailed to ${user.email}.`}
      submitLabel="Verify address"
      action={action}
      onSubmit={action.run}
      onClose={onClose}
    >
      <TextField label="Code" name="code" autoComplete="one-time-code" error={action.errors.code} />
    </FormDialog>
  );
}

function MailCodeButton({ refusal }: { refusal?: string }) {
  const [isSent, setIsSent] = useState(false);
  const { run, pending } = useAction(mailEmailCodeAction, {
    toastErrors: true,
    refresh: false,
    onSuccess: () => setIsSent(true),
  });
  return (
    <>
      <Button pending={pending} refusal={refusal} onClick={() => run({})}>
        Mail me a code…
      </Button>
      {isSent && <CodeDialog onClose={() => setIsSent(false)} />}
    </>
  );
}

export function EmailCard({ isVerified, sendsMail, sso }: SignInState) {
  const ways = (
    <div className="flex flex-wrap gap-2">
      {sso?.isConnected && <SsoButton>Verify through {sso.name}</SsoButton>}
      <MailCodeButton refusal={sendsMail ? undefined : "This server sends no mail."} />
    </div>
  );
  return (
    <Card
      title="Address verification"
      description={`Marketplace providers are told that your address is ${isVerified ? "" : "not "}verified.`}
      action={isVerified ? <Badge tone="good">Verified</Badge> : ways}
    />
  );
}

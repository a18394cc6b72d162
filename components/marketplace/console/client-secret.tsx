"use client";

import { RotateCw } from "lucide-react";
import { rotateClientSecretAction } from "@/app/actions/console";
import { useEdit } from "@/components/hooks/use-edit";
import { CodeBlock } from "@/components/ui/code";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog, ResultDialog } from "@/components/ui/form-dialog";
import { formatMoment } from "@/lib/control/marketplace/billing/format";
import type { Integration } from "@/lib/control/marketplace/model/integration";

interface CredentialsProps {
  id: string;
  clientSecret: string;
  onClose(): void;
}

export function CredentialsDialog({ id, clientSecret, onClose }: CredentialsProps) {
  return (
    <ResultDialog
      title="Copy the client secret"
      description="Give these to the provider's server. The secret is not shown again."
      hasSecret
      onClose={onClose}
    >
      <CodeBlock
        text={`INTEGRATION_CLIENT_ID=${id}\nINTEGRATION_CLIENT_SECRET=${clientSecret}`}
        label="the credentials"
      />
    </ResultDialog>
  );
}

type Rotatable = Pick<Integration, "id" | "secretRotatedAt">;

function RotateDialog({ id, secretRotatedAt, onClose }: Rotatable & { onClose(): void }) {
  const action = useEdit(rotateClientSecretAction, {
    current: { secretRotatedAt },
    describe: ({ secretRotatedAt: at }) => ({ "Secret rotated": at ? formatMoment(at) : "Never" }),
  });
  if (action.result) return <CredentialsDialog {...action.result} onClose={onClose} />;
  return (
    <FormDialog
      title="Rotate the client secret?"
      description="The old secret stops working at once. Until the provider has the new one, it can neither sign people in nor verify webhooks."
      submitLabel="Rotate secret"
      destructive
      hasSecret
      action={action}
      onSubmit={() => action.runIfUnchanged({ integration: id })}
      onClose={onClose}
    />
  );
}

export function RotateSecretButton(integration: Rotatable) {
  return (
    <DialogButton size="sm" dialog={(close) => <RotateDialog {...integration} onClose={close} />}>
      <RotateCw /> Rotate secret…
    </DialogButton>
  );
}

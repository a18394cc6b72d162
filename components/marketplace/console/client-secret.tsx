"use client";

import { RotateCw } from "lucide-react";
import { rotateClientSecretAction } from "@/app/actions/console";
import { useAction } from "@/components/hooks/use-action";
import { CodeBlock } from "@/components/ui/code";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog, ResultDialog } from "@/components/ui/form-dialog";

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
      onClose={onClose}
    >
      <CodeBlock
        text={`INTEGRATION_CLIENT_ID=${id}\nINTEGRATION_CLIENT_SECRET=${clientSecret}`}
        label="the credentials"
      />
    </ResultDialog>
  );
}

function RotateDialog({ integration, onClose }: { integration: string; onClose(): void }) {
  const action = useAction(rotateClientSecretAction);
  if (action.result) return <CredentialsDialog {...action.result} onClose={onClose} />;
  return (
    <FormDialog
      title="Rotate the client secret?"
      description="The old secret stops working at once. Until the provider has the new one, it can neither sign people in nor verify webhooks."
      submitLabel="Rotate secret"
      destructive
      action={action}
      onSubmit={() => action.run({ integration })}
      onClose={onClose}
    />
  );
}

export function RotateSecretButton({ integration }: { integration: string }) {
  return (
    <DialogButton
      size="sm"
      dialog={(close) => <RotateDialog integration={integration} onClose={close} />}
    >
      <RotateCw /> Rotate secret…
    </DialogButton>
  );
}

"use client";

import { RotateCw } from "lucide-react";
import { rotateClientSecretAction } from "@/app/actions/console";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { CodeBlock } from "@/components/ui/code";
import { Dialog, DialogBody, DialogFooter } from "@/components/ui/dialog";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog } from "@/components/ui/form-dialog";

interface CredentialsProps {
  id: string;
  clientSecret: string;
  onClose(): void;
}

export function CredentialsDialog({ id, clientSecret, onClose }: CredentialsProps) {
  return (
    <Dialog
      title="Copy the client secret"
      description="Give these to the provider's server. The secret is not shown again."
      onClose={onClose}
    >
      <DialogBody>
        <CodeBlock
          text={`INTEGRATION_CLIENT_ID=${id}\nINTEGRATION_CLIENT_SECRET=${clientSecret}`}
          label="the credentials"
        />
      </DialogBody>
      <DialogFooter>
        <Button variant="primary" onClick={onClose}>
          Done
        </Button>
      </DialogFooter>
    </Dialog>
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

"use client";

import { Upload } from "lucide-react";
import { type DragEvent, useState } from "react";
import { uploadCertificateAction } from "@/app/actions/certificates";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import { DialogButton } from "@/components/ui/dialog-button";
import { TextAreaField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";

const FIELDS = [
  { name: "cert", label: "Certificate", begins: "CERTIFICATE" },
  {
    name: "key",
    label: "Private key",
    begins: "PRIVATE KEY",
    hint: "It is stored encrypted, and never shown again.",
  },
  {
    name: "ca",
    label: "Chain",
    begins: "CERTIFICATE",
    hint: "Leave it empty if the certificate's file includes its issuers.",
  },
];

function UploadDialog({ onClose }: { onClose(): void }) {
  const { team } = useWorkspace();
  const [hasDropped, setHasDropped] = useState(false);
  const action = useAction(uploadCertificateAction, {
    fields: FIELDS.map(({ name }) => name),
    onSuccess(added) {
      announceLive(`Uploaded a certificate for ${added.value.cns.join(", ")}`, added);
      onClose();
    },
  });
  async function readDropped(event: DragEvent<HTMLTextAreaElement>) {
    const [area, file] = [event.currentTarget, event.dataTransfer.files[0]];
    if (!file) return;
    event.preventDefault();
    area.value = await file.text();
    setHasDropped(true);
  }
  return (
    <FormDialog
      title="Upload a certificate"
      description="Paste each part in PEM, or drop its file. It serves this team's domains only, and you renew it."
      submitLabel="Upload certificate"
      action={action}
      hasInput={hasDropped || undefined}
      onSubmit={(values) => action.run({ ...values, team: team.id })}
      onClose={onClose}
    >
      {FIELDS.map(({ begins, ...field }) => (
        <TextAreaField
          key={field.name}
          {...field}
          autoComplete="off"
          placeholder={`-----BEGIN ${begins}-----`}
          error={action.errors[field.name]}
          onDrop={readDropped}
        />
      ))}
    </FormDialog>
  );
}

export function UploadCertificateButton() {
  return (
    <DialogButton
      variant="primary"
      refusal={useRefusal("project:write")}
      dialog={(close) => <UploadDialog onClose={close} />}
    >
      <Upload /> Upload
    </DialogButton>
  );
}

"use client";

import { Plus, Upload } from "lucide-react";
import { useRefusal } from "@/components/shell/workspace";
import { DialogButton } from "@/components/ui/dialog-button";
import { ImportDialog } from "./import-dialog";
import { RedirectDialog } from "./redirect-dialog";

export function PageActions({ projectId }: { projectId: string }) {
  const refusal = useRefusal("routes:stage");
  return (
    <>
      <DialogButton
        refusal={refusal}
        dialog={(close) => <ImportDialog projectId={projectId} onClose={close} />}
      >
        <Upload /> Import
      </DialogButton>
      <DialogButton
        variant="primary"
        refusal={refusal}
        dialog={(close) => <RedirectDialog projectId={projectId} onClose={close} />}
      >
        <Plus /> Add redirect
      </DialogButton>
    </>
  );
}

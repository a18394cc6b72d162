"use client";

import { Plus, Upload } from "lucide-react";
import { DialogButton } from "@/components/ui/dialog-button";
import { useRefusal } from "@/components/workspace/workspace";
import { ImportDialog } from "./import-dialog";
import { RedirectDialog } from "./redirect-dialog";

export function PageActions({ projectId }: { projectId: string }) {
  const refusal = useRefusal("routes:stage");
  return (
    <>
      <DialogButton
        opensAs="import"
        refusal={refusal}
        dialog={(close) => <ImportDialog projectId={projectId} onClose={close} />}
      >
        <Upload /> Import
      </DialogButton>
      <DialogButton
        opensAs="redirect"
        variant="primary"
        refusal={refusal}
        dialog={(close) => <RedirectDialog projectId={projectId} onClose={close} />}
      >
        <Plus /> Add redirect
      </DialogButton>
    </>
  );
}

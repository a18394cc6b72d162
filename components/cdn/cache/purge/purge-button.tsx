"use client";

import { Eraser } from "lucide-react";
import type { ButtonLook } from "@/components/ui/button-styles";
import { DialogButton } from "@/components/ui/dialog-button";
import { useRefusal } from "@/components/workspace/workspace";
import { PurgeDialog } from "./purge-dialog";

export function PurgeButton({
  projectId,
  variant,
}: { projectId: string } & Pick<ButtonLook, "variant">) {
  return (
    <DialogButton
      opensAs="purge"
      variant={variant}
      refusal={useRefusal("purge:preview")}
      dialog={(close) => <PurgeDialog projectId={projectId} onClose={close} />}
    >
      <Eraser /> Purge cache
    </DialogButton>
  );
}

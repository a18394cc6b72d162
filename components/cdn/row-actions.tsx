"use client";

import { Pencil, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { DialogButton } from "@/components/ui/dialog-button";
import { useRefusal } from "@/components/workspace/workspace";
import { type Change, ConfirmChange } from "./confirm-change";

interface RowActionsProps<Values> {
  name: string;
  editor(close: () => void): ReactNode;
  removal: Omit<Change<{ pending: string[] }, Values>, "title" | "done">;
}

/** Edit and remove, for a row of a project's settings. */
export function RowActions<Values extends object>({
  name,
  editor,
  removal,
}: RowActionsProps<Values>) {
  const look = { variant: "ghost", size: "icon", refusal: useRefusal("project:write") } as const;
  const change = {
    ...removal,
    title: `Remove ${name}?`,
    done: `Removed ${name}`,
    destructive: true,
  };
  return (
    <div className="flex justify-end gap-1">
      <DialogButton {...look} aria-label={`Edit ${name}`} dialog={editor}>
        <Pencil />
      </DialogButton>
      <ConfirmChange {...look} aria-label={`Remove ${name}`} change={change}>
        <Trash2 />
      </ConfirmChange>
    </div>
  );
}

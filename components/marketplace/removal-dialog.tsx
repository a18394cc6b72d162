"use client";

import { type ComponentProps, type ReactNode, useState } from "react";
import { Checkbox } from "@/components/ui/checkbox";
import { ProviderDialog } from "./provider-feedback";

type RemovalDialogProps = Omit<ComponentProps<typeof ProviderDialog>, "onSubmit"> & {
  onRemove(input: { force: boolean }): void;
  children?: ReactNode;
};

const OWN_REFUSALS = ["forbidden", "not_found", "unreachable"];

/** Asks a provider to delete something. If that fails, the team may force the removal. */
export function RemovalDialog({ onRemove, children, ...dialog }: RemovalDialogProps) {
  const {
    provider,
    action: { failure },
  } = dialog;
  const [force, setForce] = useState(false);
  const failed = failure && failure.reason !== "changed" && !OWN_REFUSALS.includes(failure.code);
  return (
    <ProviderDialog {...dialog} destructive hasInput={false} onSubmit={() => onRemove({ force })}>
      {children}
      {(failed || force) && (
        <Checkbox
          label={`Go ahead even if ${provider} fails. It may then keep the data.`}
          checked={force}
          onChange={(event) => setForce(event.target.checked)}
        />
      )}
    </ProviderDialog>
  );
}

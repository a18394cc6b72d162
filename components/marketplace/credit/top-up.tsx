"use client";

import { useState } from "react";
import { toast } from "sonner";
import { removeThresholdAction, setThresholdAction } from "@/app/actions/billing";
import { useTeamAction } from "@/components/marketplace/use-team-action";
import { Button } from "@/components/ui/button";
import { DialogButton } from "@/components/ui/dialog-button";
import { TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { useRefusal } from "@/components/workspace/workspace";
import type { Prepayment } from "@/lib/control/marketplace/billing/balances";
import { formatMoney } from "@/lib/control/marketplace/billing/format";
import { boundsOf, type CreditAccount, centsToDollars, parseCents } from "./amounts";

export type Threshold = Prepayment["thresholds"][number];

interface TopUpProps {
  account: CreditAccount;
  threshold?: Threshold;
}

const AMOUNTS = [
  "minimumAmountInCents",
  "purchaseAmountInCents",
  "maximumAmountPerPeriodInCents",
] as const;

function TopUpDialog({ account, threshold, onClose }: TopUpProps & { onClose(): void }) {
  const { installation, resource, plan } = account;
  const [unreadable, setUnreadable] = useState<string[]>([]);
  const action = useTeamAction(setThresholdAction, {
    fields: [...AMOUNTS],
    onSuccess() {
      toast.success("Saved the automatic top-up");
      onClose();
    },
  });
  function submit(values: Record<string, string>) {
    const amounts = Object.fromEntries(AMOUNTS.map((name) => [name, parseCents(values[name])]));
    const faulty = AMOUNTS.filter((name) => amounts[name] === undefined);
    setUnreadable(faulty);
    if (faulty.length === 0)
      action.run({
        installation,
        resource: resource?.id,
        metadata: threshold?.metadata,
        ...amounts,
      });
  }
  const field = (name: (typeof AMOUNTS)[number]) => ({
    name,
    inputMode: "decimal" as const,
    autoComplete: "off",
    defaultValue: threshold && centsToDollars(threshold[name]),
    error: unreadable.includes(name) ? "Enter an amount such as 12.50." : action.errors[name],
  });
  const cap = plan.maximumAmountAutoPurchasePerPeriod;
  return (
    <FormDialog
      title="Automatic top-up"
      description="Amounts are in dollars. If the balance is low already, the first top-up is bought at once."
      submitLabel="Save top-up"
      action={action}
      onSubmit={submit}
      onClose={onClose}
    >
      <TextField label="When the balance falls under" {...field("minimumAmountInCents")} />
      <TextField label="Buy" hint={boundsOf(plan)} {...field("purchaseAmountInCents")} />
      <TextField
        label="Monthly limit"
        hint={cap && `The plan allows up to ${formatMoney(cap)}.`}
        {...field("maximumAmountPerPeriodInCents")}
      />
    </FormDialog>
  );
}

export function TopUpButton({ account, threshold }: TopUpProps) {
  const refusal = useRefusal("integration:install");
  const end = useTeamAction(removeThresholdAction, {
    toastErrors: true,
    onSuccess: () => toast.success("Turned the automatic top-up off"),
  });
  return (
    <>
      {threshold && (
        <Button
          variant="ghost"
          refusal={refusal}
          pending={end.pending}
          onClick={() =>
            end.run({ installation: account.installation, resource: account.resource?.id })
          }
        >
          Turn top-up off
        </Button>
      )}
      <DialogButton
        refusal={refusal}
        dialog={(close) => <TopUpDialog account={account} threshold={threshold} onClose={close} />}
      >
        {threshold ? "Edit top-up" : "Set up top-up"}
      </DialogButton>
    </>
  );
}

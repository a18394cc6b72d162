"use client";

import { useState } from "react";
import { toast } from "sonner";
import { removeThresholdAction, setThresholdAction } from "@/app/actions/billing";
import { useEdit } from "@/components/hooks/use-edit";
import { Button } from "@/components/ui/button";
import { DialogButton } from "@/components/ui/dialog-button";
import { TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { useRefusal } from "@/components/workspace/workspace";
import type { Prepayment } from "@/lib/control/marketplace/billing/balances";
import { formatMoney } from "@/lib/control/marketplace/billing/format";
import { boundsOf, type CreditAccount, centsToDollars, formatCents, parseCents } from "./amounts";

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

type Amounts = Record<(typeof AMOUNTS)[number], number | null>;

/** A top-up that is off has null for each amount, so that setting one up also says what it saw. */
function subjectOf(threshold?: Threshold) {
  const sum = (cents: number | null) => (cents === null ? "Off" : formatCents(cents));
  return {
    current: {
      minimumAmountInCents: threshold?.minimumAmountInCents ?? null,
      purchaseAmountInCents: threshold?.purchaseAmountInCents ?? null,
      maximumAmountPerPeriodInCents: threshold?.maximumAmountPerPeriodInCents ?? null,
    },
    describe: (amounts: Amounts) => ({
      "When under": sum(amounts.minimumAmountInCents),
      Buy: sum(amounts.purchaseAmountInCents),
      "Monthly limit": sum(amounts.maximumAmountPerPeriodInCents),
    }),
  };
}

function TopUpDialog({ account, threshold, onClose }: TopUpProps & { onClose(): void }) {
  const { installation, resource, plan } = account;
  const [unreadable, setUnreadable] = useState<string[]>([]);
  const action = useEdit(setThresholdAction, {
    ...subjectOf(threshold),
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
    if (faulty.length > 0) return;
    // The amounts make sense only together, so they are never merged with a colleague's.
    const target = { installation, resource: resource?.id, metadata: threshold?.metadata };
    action.runIfUnchanged({ ...target, ...amounts }, amounts);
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

/** One press ends it. A dialog opens only if a colleague has changed it meanwhile. */
function EndButton({ account, threshold, refusal }: TopUpProps & { refusal?: string }) {
  const action = useEdit(removeThresholdAction, {
    ...subjectOf(threshold),
    onSuccess: () => toast.success("Turned the automatic top-up off"),
  });
  const end = () =>
    action.runIfUnchanged({ installation: account.installation, resource: account.resource?.id });
  return (
    <>
      <Button variant="ghost" refusal={refusal} pending={action.pending} onClick={end}>
        Turn top-up off
      </Button>
      {(action.conflict || action.formError) && (
        <FormDialog
          title="The top-up was not turned off"
          submitLabel="Turn it off"
          destructive
          action={action}
          onSubmit={end}
          onClose={action.restart}
        />
      )}
    </>
  );
}

export function TopUpButton({ account, threshold }: TopUpProps) {
  const refusal = useRefusal("integration:install");
  const version = JSON.stringify(subjectOf(threshold).current);
  return (
    <>
      {threshold && <EndButton key={version} {...{ account, threshold, refusal }} />}
      <DialogButton
        refusal={refusal}
        dialog={(close) => <TopUpDialog account={account} threshold={threshold} onClose={close} />}
      >
        {threshold ? "Edit top-up" : "Set up top-up"}
      </DialogButton>
    </>
  );
}

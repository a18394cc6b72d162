"use client";

import { toast } from "sonner";
import { useAction } from "@/components/hooks/use-action";
import { useEdit } from "@/components/hooks/use-edit";
import { useTeamRoute } from "@/components/marketplace/use-team-route";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { DialogButton } from "@/components/ui/dialog-button";
import { TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { useRefusal } from "@/components/workspace/workspace";
import { formatMoment, formatMoney } from "@/lib/control/marketplace/billing/format";
import type { Invoice } from "@/lib/control/marketplace/billing/read-invoices";

function RecordDialog({ invoice, onClose }: { invoice: Invoice; onClose(): void }) {
  const action = useEdit(useTeamRoute(`/invoices/${invoice.id}/payment`), {
    current: { paidAt: invoice.paidAt },
    describe: ({ paidAt }) => ({ Paid: paidAt === null ? "Not yet" : formatMoment(paidAt) }),
    fields: ["reference"],
    onSuccess() {
      toast.success(`Marked ${invoice.number} as paid`);
      onClose();
    },
  });
  return (
    <FormDialog
      title="Record a payment made elsewhere"
      description={`The card is not charged, and ${invoice.integration.name} is told that ${formatMoney(invoice.total)} is paid. This cannot be undone.`}
      submitLabel="Mark as paid"
      refusal={action.conflict && "It is paid already."}
      action={action}
      onSubmit={({ reference }) => action.runIfUnchanged({ reference })}
      onClose={onClose}
    >
      <TextField
        label="Reference"
        name="reference"
        autoComplete="off"
        hint="Optional, such as the number of a bank transfer. It goes in the timeline."
        error={action.errors.reference}
      />
    </FormDialog>
  );
}

/** Why an invoice is unpaid, and the ways to pay it. */
export function UnpaidNotice({ invoice }: { invoice: Invoice }) {
  const { state, nextChargeAt, total } = invoice;
  const pay = useAction(useTeamRoute(`/invoices/${invoice.id}/pay`), {
    toastErrors: true,
    onSuccess: () => toast.success(`Paid ${invoice.number}`),
  });
  return (
    <Callout tone={state === "overdue" ? "bad" : "warn"}>
      {nextChargeAt
        ? `The card was declined. It will be tried again on ${formatMoment(nextChargeAt)}.`
        : `Every try at the card failed, and no more will be made. ${invoice.integration.name} may limit its service.`}
      <div className="mt-2 flex flex-wrap gap-2 text-ink">
        <Button size="sm" variant="primary" pending={pay.pending} onClick={() => pay.run({})}>
          Pay {formatMoney(total)} now
        </Button>
        <DialogButton
          size="sm"
          refusal={useRefusal("billing:record")}
          dialog={(close) => <RecordDialog invoice={invoice} onClose={close} />}
        >
          Record a payment…
        </DialogButton>
      </div>
    </Callout>
  );
}

"use client";

import { useState } from "react";
import { useAction } from "@/components/hooks/use-action";
import { ProviderDialog } from "@/components/marketplace/provider-feedback";
import { useTeamRoute } from "@/components/marketplace/use-team-route";
import { DialogButton } from "@/components/ui/dialog-button";
import { TextField } from "@/components/ui/field";
import { useRefusal } from "@/components/workspace/workspace";
import type { Purchase } from "@/lib/control/marketplace/billing/buy-credit";
import { boundsOf, type CreditAccount, formatCents, parseCents, plainAmount } from "./amounts";
import { announcePurchase } from "./outstanding-purchase";

function BuyCreditDialog({ account, onClose }: { account: CreditAccount; onClose(): void }) {
  const { provider, installation, resource, plan } = account;
  const [amount, setAmount] = useState(plan.minimumAmount ?? "");
  // Sent with every try, so that one whose answer was lost is not charged again.
  const [formKey] = useState(() => crypto.getRandomValues(new Uint32Array(4)).join("-"));
  const action = useAction(useTeamRoute<Purchase>(`/installations/${installation}/purchases`), {
    fields: ["amount"],
    onSuccess(purchase) {
      announcePurchase(purchase);
      onClose();
    },
  });
  const cents = parseCents(amount);
  return (
    <ProviderDialog
      title="Buy credit"
      description={`The team's test card is charged now, and ${provider} adds the credit.`}
      submitLabel={cents ? `Pay ${formatCents(cents)}` : "Pay"}
      provider={provider}
      action={action}
      onSubmit={() =>
        action.run({
          resource: resource?.id,
          amount: plainAmount(amount),
          requestKey: `${formKey}:${cents}`,
        })
      }
      onClose={onClose}
    >
      <TextField
        label="Amount in dollars"
        inputMode="decimal"
        autoComplete="off"
        value={amount}
        onChange={(event) => setAmount(event.target.value)}
        hint={boundsOf(plan)}
        error={action.errors.amount}
      />
    </ProviderDialog>
  );
}

export function BuyCreditButton({ account }: { account: CreditAccount }) {
  return (
    <DialogButton
      variant="primary"
      refusal={useRefusal("integration:install")}
      dialog={(close) => <BuyCreditDialog account={account} onClose={close} />}
    >
      Buy credit
    </DialogButton>
  );
}

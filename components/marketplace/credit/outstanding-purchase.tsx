"use client";

import { toast } from "sonner";
import { cancelPurchaseAction } from "@/app/actions/billing";
import { useAction } from "@/components/hooks/use-action";
import { SlowNotice } from "@/components/marketplace/provider-feedback";
import { useTeamRoute } from "@/components/marketplace/use-team-route";
import { Button } from "@/components/ui/button";
import { buttonStyles } from "@/components/ui/button-styles";
import { Callout } from "@/components/ui/callout";
import { Link } from "@/components/ui/link";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import type { Purchase } from "@/lib/control/marketplace/billing/buy-credit";
import { formatMoney } from "@/lib/control/marketplace/billing/format";
import { LINKS } from "@/lib/control/marketplace/contract/links";

export function announcePurchase({ state, amount }: Purchase): void {
  const sum = formatMoney(amount);
  if (state === "credited") toast.success(`Added ${sum} of credit`);
  else if (state === "cancelled") toast.success(`Cancelled the purchase of ${sum}`);
  else if (state === "unpaid") toast.error("The card was declined, so no credit was added.");
  else if (state === "failed") toast.error(`${sum} is paid, but the provider has not credited it.`);
  else toast.info(`${sum} is paid, and on its way to the provider.`);
}

interface OutstandingPurchaseProps {
  provider: string;
  purchase: Purchase;
  /** Whether to lead to its invoice. */
  linked?: boolean;
}

/** A purchase that is not yet paid or not yet credited, and what can be done about it. */
export function OutstandingPurchase({ provider, purchase, linked }: OutstandingPurchaseProps) {
  const { invoiceId: invoice, state, problem } = purchase;
  const { team } = useWorkspace();
  const refusal = useRefusal("integration:install");
  const mayRead = !useRefusal("billing:manage");
  const options = { toastErrors: true, onSuccess: announcePurchase };
  const retry = useAction(useTeamRoute<Purchase>(`/invoices/${invoice}/credit`), options);
  const cancel = useAction(cancelPurchaseAction, options);
  const what = `${purchase.automatic ? "A top-up" : "A purchase"} of ${formatMoney(purchase.amount)}`;
  if (state === "credited" || state === "cancelled") return null;
  if (state === "due" || state === "sending")
    return <Callout>{`${what} is paid, and on its way to ${provider}.`}</Callout>;
  const failed = state === "failed";
  return (
    <Callout tone={failed ? "bad" : "warn"}>
      {failed
        ? `${what} is paid, but not credited. ${problem} Sending it again charges nothing.`
        : `${what} is not paid, because the card was declined. The credit follows the payment.`}
      <div className="mt-2 flex flex-wrap items-center gap-2 text-ink">
        {failed && (
          <Button size="sm" refusal={refusal} pending={retry.pending} onClick={() => retry.run({})}>
            Send again
          </Button>
        )}
        <Button
          size="sm"
          refusal={refusal}
          pending={cancel.pending}
          onClick={() => cancel.run({ invoice })}
        >
          {failed ? "Cancel and refund" : "Cancel purchase"}
        </Button>
        {linked && mayRead && (
          <Link href={LINKS.invoice(team.slug, invoice)} className={buttonStyles({ size: "sm" })}>
            View invoice
          </Link>
        )}
        {retry.pending && <SlowNotice provider={provider} />}
      </div>
    </Callout>
  );
}

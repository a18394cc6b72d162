"use client";

import { CreditCard } from "lucide-react";
import { useState } from "react";
import { toast } from "sonner";
import { setCardAction } from "@/app/actions/billing";
import { useEdit } from "@/components/hooks/use-edit";
import { Choices } from "@/components/ui/choices";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog } from "@/components/ui/form-dialog";
import { useWorkspace } from "@/components/workspace/workspace";
import { CARDS, type TestCard } from "@/lib/control/marketplace/billing/states";

const CHOICES = (Object.keys(CARDS) as TestCard[]).map((value) => ({
  value,
  label: CARDS[value].name,
  description: CARDS[value].description,
}));

function CardDialog({ current, onClose }: { current: TestCard; onClose(): void }) {
  const [card, setCard] = useState(current);
  const { team } = useWorkspace();
  const action = useEdit(setCardAction, {
    current: { card: current },
    describe: (account) => ({ Card: CARDS[account.card].name }),
    onSuccess() {
      toast.success(`Invoices now go to ${CARDS[card].name}`);
      onClose();
    },
  });
  return (
    <FormDialog
      title="Payment method"
      description="These cards are simulated, and no money moves. Unpaid invoices use the new one at their next try."
      submitLabel="Use this card"
      action={action}
      onSubmit={() => action.runIfUnchanged({ team: team.id, card }, { card })}
      onClose={onClose}
    >
      <div className="**:[[role=radiogroup]]:grid-cols-1">
        <Choices label="Card" choices={CHOICES} value={card} onChange={setCard} />
      </div>
    </FormDialog>
  );
}

export function ChangeCardButton({ card }: { card: TestCard }) {
  return (
    <DialogButton size="sm" dialog={(close) => <CardDialog current={card} onClose={close} />}>
      <CreditCard /> Change card
    </DialogButton>
  );
}

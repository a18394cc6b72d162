"use client";

import { useState } from "react";
import { toast } from "sonner";
import { useEdit } from "@/components/hooks/use-edit";
import { PlanPicker } from "@/components/marketplace/plans/plan-picker";
import { termsOf } from "@/components/marketplace/plans/plan-summary";
import { PLAN_PATHS, usePlans } from "@/components/marketplace/plans/use-plans";
import { ProviderDialog } from "@/components/marketplace/provider-feedback";
import { useTeamRoute } from "@/components/marketplace/use-team-route";
import { DialogButton } from "@/components/ui/dialog-button";
import { useRefusal } from "@/components/workspace/workspace";
import type { Installation } from "@/lib/control/marketplace/model/installation";
import { installationSubject } from "./installation-subject";

function ChangePlanDialog({
  installation,
  onClose,
}: {
  installation: Installation;
  onClose(): void;
}) {
  const { id, integration, billingPlan: current } = installation;
  const offer = usePlans(PLAN_PATHS.installation(id));
  const [chosenId, choose] = useState(current?.id);
  const next = offer.plans?.find((plan) => plan.id === chosenId && plan.id !== current?.id);
  const action = useEdit(useTeamRoute(`/installations/${id}`, "PATCH"), {
    ...installationSubject(installation, next),
    fields: ["billingPlanId"],
    onSuccess() {
      toast.success("Changed the plan");
      onClose();
    },
  });
  return (
    <ProviderDialog
      title="Change plan"
      description={`It covers the team's whole use of ${integration.name}.`}
      submitLabel="Change plan"
      refusal={next ? undefined : "Choose another plan first."}
      provider={integration.name}
      action={action}
      onSubmit={() => action.save({}, { billingPlanId: chosenId })}
      onClose={onClose}
    >
      <PlanPicker
        provider={integration.name}
        offer={offer}
        value={chosenId}
        currentId={current?.id}
        error={action.errors.billingPlanId}
        onChange={choose}
      />
      {next && <p className="text-[13px] text-muted">{termsOf(next)}</p>}
    </ProviderDialog>
  );
}

export function ChangePlanButton({ installation }: { installation: Installation }) {
  return (
    <DialogButton
      size="sm"
      className="h-6"
      refusal={useRefusal("integration:install")}
      dialog={(close) => <ChangePlanDialog installation={installation} onClose={close} />}
    >
      Change plan
    </DialogButton>
  );
}

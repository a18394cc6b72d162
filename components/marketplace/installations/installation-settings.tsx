"use client";

import { toast } from "sonner";
import { useAction } from "@/components/hooks/use-action";
import { useEdit } from "@/components/hooks/use-edit";
import { RemovalDialog } from "@/components/marketplace/removal-dialog";
import { useTeamRoute } from "@/components/marketplace/use-team-route";
import { Card } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog-button";
import { plural } from "@/components/ui/format";
import { Switch } from "@/components/ui/switch";
import { useRefusal } from "@/components/workspace/workspace";
import type { Installation } from "@/lib/control/marketplace/model/installation";
import { installationSubject } from "./installation-subject";

export function DisableCard({ installation }: { installation: Installation }) {
  const { id, disabled, integration } = installation;
  const action = useAction(useTeamRoute(`/installations/${id}`, "PATCH"), { toastErrors: true });
  return (
    <Card
      title="Provider access"
      description={`While this is off, Selvedge refuses every call from ${integration.name}, invoices included.`}
      action={
        <Switch
          label="Provider access"
          checked={!disabled}
          refusal={useRefusal("integration:install")}
          onChange={(enabled) => action.run({ disabled: !enabled })}
        />
      }
    />
  );
}

function UninstallDialog({
  installation,
  onClose,
}: {
  installation: Installation;
  onClose(): void;
}) {
  const { name } = installation.integration;
  const action = useEdit(useTeamRoute(`/installations/${installation.id}`, "DELETE"), {
    ...installationSubject(installation),
    onSuccess() {
      toast.success(`Uninstalled ${name}`);
      onClose();
    },
  });
  return (
    <RemovalDialog
      title={`Uninstall ${name}?`}
      description={`${name} then has 24 hours to send a last invoice. Invoices that are open stay due.`}
      submitLabel="Uninstall"
      provider={name}
      action={action}
      onRemove={action.runIfUnchanged}
      onClose={onClose}
    />
  );
}

export function UninstallCard({ installation }: { installation: Installation }) {
  const { resourceCount } = installation;
  const blocker =
    resourceCount > 0 ? `Delete its ${plural(resourceCount, "resource")} first.` : undefined;
  return (
    <Card
      title="Uninstall"
      description={blocker ?? "The team keeps its invoices, and can install it again."}
      action={
        <DialogButton
          className="text-bad"
          refusal={useRefusal("integration:install") ?? blocker}
          dialog={(close) => <UninstallDialog installation={installation} onClose={close} />}
        >
          Uninstall…
        </DialogButton>
      }
    />
  );
}

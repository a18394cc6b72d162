"use client";

import { toast } from "sonner";
import { uninstallIntegrationAction, updateInstallationAction } from "@/app/actions/installations";
import { RemovalDialog } from "@/components/marketplace/removal-dialog";
import { useTeamAction } from "@/components/marketplace/use-team-action";
import { Card } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog-button";
import { plural } from "@/components/ui/format";
import { Switch } from "@/components/ui/switch";
import { useRefusal } from "@/components/workspace/workspace";
import type { Installation } from "@/lib/control/marketplace/model/installation";

export function DisableCard({ installation }: { installation: Installation }) {
  const { id, disabled, integration } = installation;
  const action = useTeamAction(updateInstallationAction, { toastErrors: true });
  return (
    <Card
      title="Provider access"
      description={`While this is off, Selvedge refuses every call from ${integration.name}, invoices included.`}
      action={
        <Switch
          label="Provider access"
          checked={!disabled}
          refusal={useRefusal("integration:install")}
          onChange={(enabled) => action.run({ installation: id, disabled: !enabled })}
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
  const action = useTeamAction(uninstallIntegrationAction, {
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
      input={{ installation: installation.id }}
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

"use client";

import { Plus } from "lucide-react";
import { useRouter } from "next/navigation";
import { useAction } from "@/components/hooks/use-action";
import { useTeamRoute } from "@/components/marketplace/use-team-route";
import { DialogButton } from "@/components/ui/dialog-button";
import { TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import type { Integration } from "@/lib/control/marketplace/model/integration";
import { CredentialsDialog } from "./client-secret";
import { NameFields } from "./name-fields";

const PRODUCT = "products.0.";

function RegisterDialog({ onClose }: { onClose(): void }) {
  const { team } = useWorkspace();
  const router = useRouter();
  const action = useAction(useTeamRoute<Integration & { clientSecret: string }>("/integrations"), {
    fields: ["name", "slug", "baseUrl", "webhookUrl", `${PRODUCT}name`, `${PRODUCT}slug`],
  });
  const { result, errors } = action;
  if (result) {
    const open = () => {
      onClose();
      router.push(LINKS.console(team.slug, result.id));
    };
    return <CredentialsDialog {...result} onClose={open} />;
  }
  return (
    <FormDialog
      title="Register an integration"
      description="Only this team can find it until you list it in its settings."
      submitLabel="Register"
      hasSecret
      action={action}
      onSubmit={(values) => {
        const products = [{ name: values[`${PRODUCT}name`], slug: values[`${PRODUCT}slug`] }];
        action.run({ ...values, products, listed: false });
      }}
      onClose={onClose}
    >
      <NameFields hint="Used in links and commands." errors={errors} />
      <TextField
        label="Base URL"
        name="baseUrl"
        code
        placeholder="http://localhost:3000"
        hint="Selvedge calls /v1/installations and the rest under it."
        error={errors.baseUrl}
      />
      <TextField
        label="Webhook URL (optional)"
        name="webhookUrl"
        code
        placeholder="http://localhost:3000/webhook"
        error={errors.webhookUrl}
      />
      <NameFields
        labels={["First product", "Product slug"]}
        prefix={PRODUCT}
        hint="Your server gets it as the product's id."
        errors={errors}
      />
    </FormDialog>
  );
}

export function RegisterButton() {
  return (
    <DialogButton
      variant="primary"
      refusal={useRefusal("integration:develop")}
      dialog={(close) => <RegisterDialog onClose={close} />}
    >
      <Plus /> Register integration
    </DialogButton>
  );
}

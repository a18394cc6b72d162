"use client";

import { useRouter } from "next/navigation";
import { toast } from "sonner";
import { deleteIntegrationAction, updateIntegrationAction } from "@/app/actions/console";
import { useAction } from "@/components/hooks/use-action";
import { Card } from "@/components/ui/card";
import { DeleteCard } from "@/components/ui/delete-card";
import { TextField } from "@/components/ui/field";
import { SettingsForm } from "@/components/ui/settings-form";
import { Switch } from "@/components/ui/switch";
import { useWorkspace } from "@/components/workspace/workspace";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import type { Integration } from "@/lib/control/marketplace/model/integration";
import { VERCEL_ISSUER } from "@/lib/protocol/api/vercel-urls";
import { SchemaField, useSchemaText } from "./schema-field";

type Props = { integration: Integration };
type KeyOf<Value> = {
  [Key in keyof Integration]: Integration[Key] extends Value ? Key : never;
}[keyof Integration];

interface Section {
  title: string;
  description: string;
  fields: { name: KeyOf<string | null>; label: string; hint?: string; prose?: true; wide?: true }[];
}

const SECTIONS: Section[] = [
  {
    title: "Listing",
    description: "How it appears in the Marketplace.",
    fields: [
      { name: "name", label: "Name", prose: true },
      { name: "slug", label: "Slug" },
      { name: "description", label: "Description", prose: true, wide: true },
      { name: "category", label: "Category", prose: true, wide: true },
      { name: "eulaUrl", label: "Terms URL", hint: "Teams accept it as they install." },
      { name: "privacyUrl", label: "Privacy policy URL" },
    ],
  },
  {
    title: "Provider",
    description: "Where Selvedge finds its server, and as whom it signs.",
    fields: [
      { name: "baseUrl", label: "Base URL", hint: "Every call's path is added to it." },
      { name: "webhookUrl", label: "Webhook URL", hint: "Without it, no events are sent." },
      { name: "loginUrl", label: "Login URL", hint: "Where Open in Provider leads." },
      { name: "importUrl", label: "Import URL", hint: "Where a team links an existing resource." },
      {
        name: "issuer",
        label: "Token issuer",
        hint: `Empty for Selvedge's own URL. A provider written for Vercel expects ${VERCEL_ISSUER}.`,
        wide: true,
      },
    ],
  },
];

interface Option {
  name: KeyOf<boolean>;
  title: string;
  description: string;
}

const OPTIONS: Option[] = [
  {
    name: "listed",
    title: "List in the Marketplace",
    description: "Lets every team on this server find and install it.",
  },
  {
    name: "installationBilling",
    title: "Installation-level billing",
    description: "Lets one plan cover a whole installation, instead of one for each resource.",
  },
  {
    name: "shortLivedTokens",
    title: "Short-lived tokens",
    description:
      "Installation tokens last an hour, and the provider asks for new ones. Turning this on also ends the existing tokens in an hour.",
  },
];

function SectionForm({ integration, fields, ...heading }: Props & Section) {
  const { team } = useWorkspace();
  const router = useRouter();
  const action = useAction(updateIntegrationAction, {
    fields: fields.map(({ name }) => name),
    // A refresh would ask for the page under its old slug.
    refresh: false,
    onSuccess({ slug }) {
      toast.success(`${heading.title} saved`);
      if (slug === integration.slug) router.refresh();
      else router.replace(LINKS.console(team.slug, slug, "settings"));
    },
  });
  return (
    <SettingsForm
      {...heading}
      action={action}
      onSubmit={(values) => action.run({ ...values, integration: integration.id })}
    >
      {fields.map(({ prose, wide, ...field }) => (
        <TextField
          key={field.name}
          {...field}
          code={!prose}
          className={wide && "col-span-full"}
          defaultValue={integration[field.name] ?? ""}
          error={action.errors[field.name]}
        />
      ))}
    </SettingsForm>
  );
}

function OptionCard({ integration, name, ...heading }: Props & Option) {
  const action = useAction(updateIntegrationAction, {
    toastErrors: true,
    onSuccess: (saved) => toast.success(`${heading.title}: ${saved[name] ? "on" : "off"}`),
  });
  const control = (
    <Switch
      label={heading.title}
      checked={integration[name]}
      onChange={(checked) => action.run({ integration: integration.id, [name]: checked })}
    />
  );
  return <Card {...heading} action={control} />;
}

function InstallationSchemaForm({ integration }: Props) {
  const schemaText = useSchemaText();
  const action = useAction(updateIntegrationAction, {
    fields: ["metadataSchema"],
    onSuccess: () => toast.success("Installation settings saved"),
  });
  return (
    <SettingsForm
      title="Installation settings"
      description="What a team is asked once, as it installs."
      action={action}
      onSubmit={(values) =>
        schemaText.read(values.metadataSchema, (metadataSchema = null) =>
          action.run({ integration: integration.id, metadataSchema }),
        )
      }
    >
      <SchemaField
        schema={integration.metadataSchema}
        rows={6}
        hint="Leave it empty to ask nothing."
        problem={schemaText.problem}
        errors={action.errors}
      />
    </SettingsForm>
  );
}

export function IntegrationSettings({ integration }: Props) {
  const { team } = useWorkspace();
  const router = useRouter();
  return (
    <>
      {SECTIONS.map((section) => (
        <SectionForm key={section.title} integration={integration} {...section} />
      ))}
      {OPTIONS.map((option) => (
        <OptionCard key={option.name} integration={integration} {...option} />
      ))}
      <InstallationSchemaForm integration={integration} />
      <DeleteCard
        noun="integration"
        name={integration.slug}
        description="Possible once no team has it installed. The provider's server is not touched."
        effect="Its products, its log and this team's invoices from it are removed."
        action={deleteIntegrationAction}
        input={{ integration: integration.id }}
        onDone={() => {
          toast.success(`Deleted ${integration.name}`);
          router.replace(LINKS.console(team.slug));
        }}
      />
    </>
  );
}

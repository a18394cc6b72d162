"use client";

import { useParams, useRouter } from "next/navigation";
import { toast } from "sonner";
import { deleteIntegrationAction } from "@/app/actions/console";
import { routeAction } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { useEdit } from "@/components/hooks/use-edit";
import { useRedraw } from "@/components/hooks/use-redraw";
import { Card } from "@/components/ui/card";
import { DeleteCard } from "@/components/ui/delete-card";
import { TextField } from "@/components/ui/field";
import { SettingsForm } from "@/components/ui/settings-form";
import { Switch } from "@/components/ui/switch";
import { useWorkspace } from "@/components/workspace/workspace";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import type { Integration } from "@/lib/control/marketplace/model/integration";
import { VERCEL_ISSUER } from "@/lib/protocol/api/vercel-urls";
import { describeSchema, SchemaField, useSchemaText } from "./schema-field";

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

type Fields = Section["fields"];

const updateOf = ({ id }: Integration) => routeAction<Integration>(`/integrations/${id}`, "PATCH");

function membersOf(
  integration: Integration,
  fields: { name: keyof Integration }[],
): Partial<Integration> {
  return Object.fromEntries(fields.map(({ name }) => [name, integration[name]]));
}

function describeFields(members: Partial<Integration>, fields: Fields) {
  return Object.fromEntries(fields.map(({ name, label }) => [label, members[name]]));
}

function SectionForm({ integration, fields, ...heading }: Props & Section) {
  const { team } = useWorkspace();
  const router = useRouter();
  const named = useParams().integration;
  const redraw = useRedraw();
  const action = useEdit(updateOf(integration), {
    current: membersOf(integration, fields),
    describe: (members) => describeFields(members, fields),
    fields: fields.map(({ name }) => name),
    // The page's address may hold the old slug.
    refresh: false,
    onSuccess({ id, slug }) {
      toast.success(`${heading.title} saved`);
      if (named === id || named === slug) redraw();
      else router.replace(LINKS.console(team.slug, id, "settings"));
    },
  });
  function save(values: Record<string, string>) {
    // An empty field is no change to a member that is null.
    const given = fields.filter(({ name }) => values[name] || action.seen?.[name] !== null);
    action.save({}, Object.fromEntries(given.map(({ name }) => [name, values[name]])));
  }
  return (
    <SettingsForm {...heading} action={action} onSubmit={save}>
      {fields.map(({ prose, wide, ...field }) => (
        <TextField
          key={field.name}
          {...field}
          code={!prose}
          className={wide && "col-span-full"}
          defaultValue={action.seen?.[field.name] ?? ""}
          error={action.errors[field.name]}
        />
      ))}
    </SettingsForm>
  );
}

function OptionCard({ integration, name, ...heading }: Props & Option) {
  const action = useAction(updateOf(integration), {
    toastErrors: true,
    onSuccess: (saved) => toast.success(`${heading.title}: ${saved[name] ? "on" : "off"}`),
  });
  const control = (
    <Switch
      label={heading.title}
      checked={integration[name]}
      onChange={(checked) => action.run({ [name]: checked })}
    />
  );
  return <Card {...heading} action={control} />;
}

function InstallationSchemaForm({ integration }: Props) {
  const schemaText = useSchemaText();
  const action = useEdit(updateOf(integration), {
    current: { metadataSchema: integration.metadataSchema },
    describe: ({ metadataSchema }) => describeSchema(metadataSchema),
    fields: ["metadataSchema"],
    onSuccess: () => toast.success("Installation settings saved"),
  });
  return (
    <SettingsForm
      title="Installation settings"
      description="What a team is asked once, as it installs."
      action={action}
      onSubmit={(values) =>
        schemaText.read(values.metadataSchema, (schema) => {
          const change = { metadataSchema: schema ?? null };
          action.runIfUnchanged(change, change);
        })
      }
    >
      <SchemaField
        schema={action.seen?.metadataSchema}
        rows={6}
        hint="Leave it empty to ask nothing."
        problem={schemaText.problem}
        errors={action.errors}
      />
    </SettingsForm>
  );
}

const ALL_FIELDS = SECTIONS.flatMap(({ fields }) => fields);
const ALL_MEMBERS = [
  ...ALL_FIELDS,
  ...OPTIONS,
  { name: "metadataSchema" },
  { name: "products" },
] as const;

function describeIntegration(members: Partial<Integration>) {
  const products = members.products?.map(({ name, description, metadataSchema }) => [
    `Product ${name}`,
    [description, JSON.stringify(metadataSchema)].filter(Boolean).join("\n"),
  ]);
  return {
    ...describeFields(members, ALL_FIELDS),
    ...Object.fromEntries(OPTIONS.map(({ name, title }) => [title, members[name] ? "On" : "Off"])),
    ...describeSchema(members.metadataSchema),
    ...Object.fromEntries(products ?? []),
  };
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
        current={membersOf(integration, [...ALL_MEMBERS])}
        describe={describeIntegration}
        onDone={() => {
          toast.success(`Deleted ${integration.name}`);
          router.replace(LINKS.console(team.slug));
        }}
      />
    </>
  );
}

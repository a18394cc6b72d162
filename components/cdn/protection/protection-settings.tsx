"use client";

import { type ReactNode, useState } from "react";
import { updateProjectAction } from "@/app/actions/projects";
import { ChoicesField } from "@/components/cdn/projects/choice-setting";
import { useEdit } from "@/components/hooks/use-edit";
import { announceLive } from "@/components/ui/announce-live";
import { SelectField, TextAreaField, TextField } from "@/components/ui/field";
import { SettingsForm } from "@/components/ui/settings-form";
import { useRefusal } from "@/components/workspace/workspace";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import { LIMITS } from "@/lib/protocol/limits";
import {
  COVERAGE,
  type DeploymentType,
  describeProtection,
  type ProtectionSettings,
} from "@/lib/protocol/protection/names";

const USUAL: DeploymentType[] = ["preview", "prod_deployment_urls_and_all_previews", "all"];

const BUT_PRODUCTION =
  "Previews, and each production deployment's own address. Production domains stay open.";
const REACH: Record<DeploymentType, string> = {
  preview: "Preview deployments, their domains, and staged rules and redirects.",
  prod_deployment_urls_and_all_previews: BUT_PRODUCTION,
  all_except_custom_domains: BUT_PRODUCTION,
  all: "Every address of the project, production domains included.",
  production: "Production, at every address. Previews are left to the other methods.",
};

function useMethod<Field extends keyof ProtectionSettings>(
  project: Project,
  field: Field,
  title: string,
) {
  const [saves, setSaves] = useState(0);
  const action = useEdit(updateProjectAction, {
    current: { [field]: project[field] } as Partial<ProtectionSettings>,
    describe: describeProtection,
    fields: field === "ssoProtection" ? [] : [field],
    onSuccess(updated) {
      setSaves(saves + 1);
      announceLive(`${title} saved`, updated);
    },
  });
  /** `hidden` is sent, and is never part of the setting as it is read. */
  function save(deploymentType: string | undefined, more: object = {}, hidden: object = {}) {
    const mine = deploymentType === "off" ? null : { deploymentType, ...more };
    const sent = mine && { ...mine, ...hidden };
    action.runIfUnchanged({ project: project.id, [field]: sent }, { [field]: mine });
  }
  const form = { title, action, isWide: true, refusal: useRefusal("project:write") };
  return { form, save, saves, seen: action.seen?.[field], error: action.errors[field] };
}

/** What a method covers. Its other fields show only while it is on. */
function Coverage({
  start,
  types = USUAL,
  children,
}: {
  start: DeploymentType | undefined;
  types?: DeploymentType[];
  children?: ReactNode;
}) {
  const [chosen, choose] = useState<DeploymentType | "off">(start ?? "off");
  return (
    <div className="grid max-w-2xl gap-4">
      <SelectField
        label="Protects"
        name="deploymentType"
        className="max-w-sm"
        value={chosen}
        onChange={({ target }) => choose(target.value as typeof chosen)}
        hint={chosen === "off" ? undefined : REACH[chosen]}
      >
        <option value="off">Nothing</option>
        {[...new Set([...types, ...(start ? [start] : [])])].map((type) => (
          <option key={type} value={type}>
            {COVERAGE[type]}
          </option>
        ))}
      </SelectField>
      {chosen !== "off" && children}
    </div>
  );
}

export function SignInSetting({ project }: { project: Project }) {
  const { form, save, seen } = useMethod(project, "ssoProtection", "Team sign-in");
  return (
    <SettingsForm
      {...form}
      description="Members of this team get in with their account, whatever their role."
      hint="Someone who leaves the team is shut out at once."
      onSubmit={({ deploymentType }) => save(deploymentType)}
    >
      <Coverage start={seen?.deploymentType} />
    </SettingsForm>
  );
}

export function PasswordSetting({ project }: { project: Project }) {
  const { form, save, saves, seen, error } = useMethod(project, "passwordProtection", "Password");
  return (
    <SettingsForm
      {...form}
      description="For clients and reviewers who have no account. With team sign-in on too, either is enough."
      hint="After a change, everyone enters the password again."
      onSubmit={({ deploymentType, password }) =>
        save(deploymentType, {}, password ? { password } : {})
      }
    >
      <Coverage start={seen?.deploymentType}>
        <TextField
          key={saves}
          label={seen ? "New password" : "Password"}
          hint={seen ? "Leave it empty to keep the one that is set." : "It cannot be shown again."}
          name="password"
          type="password"
          autoComplete="new-password"
          maxLength={LIMITS.sitePasswordCharacters}
          className="max-w-sm"
          error={error}
        />
      </Coverage>
    </SettingsForm>
  );
}

function readAddresses(text: string) {
  return text
    .split("\n")
    .filter((line) => line.trim())
    .map((line) => {
      const [value = "", ...words] = line.trim().split(/\s+/);
      return words.length > 0 ? { value, note: words.join(" ") } : { value };
    });
}

export function TrustedAddressesSetting({ project }: { project: Project }) {
  const { form, save, seen, error } = useMethod(project, "trustedIps", "Trusted addresses");
  return (
    <SettingsForm
      {...form}
      description="Lets in an office or a VPN by its IP address."
      hint="Behind a proxy, start Selvedge with --trusted-proxy."
      onSubmit={({ deploymentType, addresses = "", protectionMode }) =>
        save(deploymentType, { addresses: readAddresses(addresses), protectionMode })
      }
    >
      <Coverage start={seen?.deploymentType} types={[...USUAL, "production"]}>
        <TextAreaField
          label="Addresses"
          hint="An address or a range on each line, and then a note if you like."
          name="addresses"
          placeholder="203.0.113.0/24 Office"
          defaultValue={seen?.addresses
            .map(({ value, note }) => (note ? `${value} ${note}` : value))
            .join("\n")}
          error={error}
        />
        <ChoicesField
          label="Beside a sign-in or a password"
          name="protectionMode"
          start={seen?.protectionMode ?? "additional"}
          choices={[
            {
              value: "additional",
              label: "Ask for both",
              description: "Every other address is refused.",
            },
            {
              value: "exclusive",
              label: "Either is enough",
              description: "Other addresses sign in or give the password.",
            },
          ]}
        />
      </Coverage>
    </SettingsForm>
  );
}

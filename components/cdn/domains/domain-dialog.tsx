"use client";

import { useState } from "react";
import { addDomainAction, updateDomainAction } from "@/app/actions/domains";
import { useEdit } from "@/components/hooks/use-edit";
import { announceLive } from "@/components/ui/announce-live";
import { SelectField, TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import type { Domain } from "@/lib/control/cdn/domains/read-domains";

const STATUSES = [
  [307, "Temporary"],
  [308, "Permanent"],
  [302, "Found"],
  [301, "Moved permanently"],
];

type Target = Pick<Domain, "redirect" | "redirectStatusCode">;

export function describeTarget({ redirect, redirectStatusCode }: Target): string {
  return redirect ? `Redirects to ${redirect} (${redirectStatusCode})` : "Serves production";
}

/** What a write to a domain says that it saw. */
export function domainSubject(domain?: Domain) {
  return {
    current: domain && { redirect: domain.redirect, redirectStatusCode: domain.redirectStatusCode },
    describe: (target: Target) => ({ Domain: describeTarget(target) }),
  };
}

interface DomainDialogProps {
  projectId: string;
  domains: Domain[];
  /** The one to change. Without it, one is added. */
  domain?: Domain;
  onClose(): void;
}

export function DomainDialog({ projectId, domains, domain, onClose }: DomainDialogProps) {
  const [redirect, setRedirect] = useState(domain?.redirect ?? "");
  const action = useEdit(domain ? updateDomainAction : addDomainAction, {
    ...domainSubject(domain),
    fields: domain ? ["redirect"] : ["name", "redirect"],
    onSuccess(saved) {
      announceLive(`${domain ? "Saved" : "Added"} ${saved.value.name}`, saved);
      onClose();
    },
  });
  const targets = domains.filter((other) => !other.redirect && other.name !== domain?.name);
  return (
    <FormDialog
      title={domain ? `Edit ${domain.name}` : "Add a domain"}
      description="The edge answers for it at once. Point its DNS record at the edge's machine."
      submitLabel={domain ? "Save domain" : "Add domain"}
      action={action}
      onSubmit={({ name = domain?.name, status }) =>
        action.save(
          { project: projectId, name },
          { redirect: redirect || null, redirectStatusCode: status ? Number(status) : undefined },
          ["redirect"],
        )
      }
      onClose={onClose}
    >
      {!domain && (
        <TextField
          label="Domain"
          name="name"
          code
          inputMode="url"
          placeholder="www.example.com"
          error={action.errors.name}
        />
      )}
      <SelectField
        label="Visitors get"
        value={redirect}
        onChange={(event) => setRedirect(event.target.value)}
        error={action.errors.redirect}
      >
        <option value="">The production deployment</option>
        {targets.map(({ name }) => (
          <option key={name} value={name}>
            A redirect to {name}
          </option>
        ))}
      </SelectField>
      {redirect && (
        <SelectField
          label="Status"
          name="status"
          defaultValue={domain?.redirectStatusCode ?? undefined}
        >
          {STATUSES.map(([code, name]) => (
            <option key={code} value={code}>
              {code} {name}
            </option>
          ))}
        </SelectField>
      )}
    </FormDialog>
  );
}

"use client";

import { useState } from "react";
import { addDomainAction, updateDomainAction } from "@/app/actions/domains";
import { useEdit } from "@/components/hooks/use-edit";
import { announceLive } from "@/components/ui/announce-live";
import { SelectField, TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import type { Domain } from "@/lib/control/cdn/domains/read-domains";
import { type DomainTarget, describeTarget } from "@/lib/protocol/api/domains";
import { isWildcard } from "@/lib/protocol/log/hostnames";

const STATUSES = [
  [307, "Temporary"],
  [308, "Permanent"],
  [302, "Found"],
  [301, "Moved permanently"],
];

/** Choices of "Visitors get" that no domain's name can be. */
const [BRANCH, DEPLOYMENT] = ["branch", "deployment"];

/** What a write to a domain says that it saw. */
export function domainSubject(domain?: Domain) {
  return {
    current: domain && {
      redirect: domain.redirect,
      redirectStatusCode: domain.redirectStatusCode,
      gitBranch: domain.gitBranch,
      deploymentId: domain.deploymentId,
    },
    describe: (target: DomainTarget) => ({ Domain: `It ${describeTarget(target)}` }),
  };
}

function choiceOf(domain?: Domain): string {
  if (domain?.gitBranch) return BRANCH;
  return domain?.deploymentId ? DEPLOYMENT : (domain?.redirect ?? "");
}

interface DomainDialogProps {
  projectId: string;
  domains: Domain[];
  /** The one to change. Without it, one is added. */
  domain?: Domain;
  onClose(): void;
}

export function DomainDialog({ projectId, domains, domain, onClose }: DomainDialogProps) {
  const [choice, setChoice] = useState(choiceOf(domain));
  const redirect = ["", BRANCH, DEPLOYMENT].includes(choice) ? null : choice;
  const action = useEdit(domain ? updateDomainAction : addDomainAction, {
    ...domainSubject(domain),
    fields: [...(domain ? [] : ["name"]), "redirect", "gitBranch", "deploymentId"],
    onSuccess(saved) {
      const { name, proof } = saved.value;
      const added = proof ? `Added ${name}, which waits to be verified` : `Added ${name}`;
      announceLive(domain ? `Saved ${name}` : added, saved);
      onClose();
    },
  });
  const targets = domains
    .filter((other) => !other.redirect && !other.proof && !isWildcard(other.name))
    .map(({ name }) => name)
    .filter((name) => name !== domain?.name && name !== domain?.redirect)
    .concat(domain?.redirect ?? []);
  return (
    <FormDialog
      title={domain ? `Edit ${domain.name}` : "Add a domain"}
      description={
        domain ? "Visitors get the change at once." : "Add it here, then point its DNS at the edge."
      }
      submitLabel={domain ? "Save domain" : "Add domain"}
      action={action}
      onSubmit={({ name = domain?.name, status, gitBranch = null, deploymentId = null }) =>
        action.save(
          { project: projectId, name, claim: domain ? undefined : true },
          {
            redirect,
            redirectStatusCode: status ? Number(status) : undefined,
            gitBranch,
            deploymentId,
          },
          ["redirect", "gitBranch", "deploymentId"],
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
          hint="*.example.com stands for every name under example.com."
          error={action.errors.name}
        />
      )}
      <SelectField
        label="Visitors get"
        value={choice}
        onChange={(event) => setChoice(event.target.value)}
        error={action.errors.redirect}
      >
        <option value="">The production deployment</option>
        <option value={BRANCH}>The latest preview of a branch</option>
        <option value={DEPLOYMENT}>One deployment</option>
        {targets.map((name) => (
          <option key={name} value={name}>
            A redirect to {name}
          </option>
        ))}
      </SelectField>
      {choice === BRANCH && (
        <TextField
          label="Branch"
          name="gitBranch"
          code
          defaultValue={domain?.gitBranch ?? undefined}
          placeholder="staging"
          hint="As given to selvedge deploy --branch."
          error={action.errors.gitBranch}
        />
      )}
      {choice === DEPLOYMENT && (
        <TextField
          label="Deployment"
          name="deploymentId"
          code
          defaultValue={domain?.deploymentId ?? undefined}
          hint="Its id or URL. If it is deleted, the domain answers 404."
          error={action.errors.deploymentId}
        />
      )}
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

"use client";

import { Plus } from "lucide-react";
import { removeDomainAction } from "@/app/actions/domains";
import { DomainCertificate, useHttpsStatus } from "@/components/cdn/certificates/name-status";
import { RowActions } from "@/components/cdn/row-actions";
import { Badge } from "@/components/ui/badge";
import { CopyText } from "@/components/ui/code";
import { DialogButton } from "@/components/ui/dialog-button";
import { RelativeTime } from "@/components/ui/relative-time";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { useRefusal } from "@/components/workspace/workspace";
import type { Domain } from "@/lib/control/cdn/domains/read-domains";
import { describeDeadEnd, describeTarget } from "@/lib/protocol/api/domains";
import { isWildcard } from "@/lib/protocol/log/hostnames";
import { DomainDialog, domainSubject } from "./domain-dialog";
import { DomainDns, DomainProof } from "./domain-status";

/** In a longer list, the other domains are checked when someone asks. */
const CHECKED_AT_ONCE = 20;

interface DomainsProps {
  projectId: string;
  domains: Domain[];
}

const HEAD = (
  <>
    <Th>Domain</Th>
    <Th wide numeric>
      Added
    </Th>
    <Th>
      <span className="sr-only">Actions</span>
    </Th>
  </>
);

export function AddDomainButton(props: DomainsProps) {
  return (
    <DialogButton
      opensAs="domain"
      variant="primary"
      refusal={useRefusal("project:write")}
      dialog={(close) => <DomainDialog {...props} onClose={close} />}
    >
      <Plus /> New domain
    </DialogButton>
  );
}

function Target({ domain }: { domain: Domain }) {
  const { deployment, proof } = domain;
  const deadEnd = !proof && describeDeadEnd(domain);
  const text = describeTarget({
    ...domain,
    deploymentId: domain.deploymentId && (deployment?.hostname ?? domain.deploymentId),
  });
  return (
    <>
      <p className="wrap-anywhere text-muted text-xs">
        {proof
          ? `Once verified, it ${text}`
          : text.replace(/^(?:is )?(.)/, (_, first) => first.toUpperCase())}
      </p>
      {deadEnd && <p className="text-warn text-xs">{deadEnd}</p>}
    </>
  );
}

export function DomainsTable(props: DomainsProps) {
  const newest = props.domains.slice(-CHECKED_AT_ONCE);
  const https = useHttpsStatus(props.projectId);
  // DNS is checked again at any news of a certificate, so that a row does not contradict itself.
  const newsOf = (domain: Domain) => {
    const status = https.data?.names.find(({ name }) => name === domain.name);
    return `${status?.certificate?.id} ${status?.order?.problem?.message}`;
  };
  return (
    <Table label="Domains" head={HEAD}>
      {props.domains.map((domain) => (
        <Tr key={domain.name} className="align-top">
          <Td className="w-full max-w-0">
            <CopyText
              text={domain.name}
              href={domain.proof || isWildcard(domain.name) ? undefined : domain.url}
              label={domain.name}
            />
            <Target domain={domain} />
            {domain.proof && <DomainProof domain={domain} proof={domain.proof} />}
            {domain.checksDns && (
              <DomainDns
                domain={domain}
                atOnce={!https.isPending && newest.includes(domain)}
                news={newsOf(domain)}
              />
            )}
            <DomainCertificate domain={domain} />
          </Td>
          <Td wide numeric className="pt-3.5 text-muted">
            <RelativeTime at={domain.createdAt} />
          </Td>
          <Td numeric>
            {domain.builtIn ? (
              <Badge className="mt-1">Built in</Badge>
            ) : (
              <RowActions
                name={domain.name}
                editor={(close) => <DomainDialog {...props} domain={domain} onClose={close} />}
                removal={{
                  ...domainSubject(domain),
                  description:
                    "It stops leading to this project at once, and any project may then take it.",
                  submitLabel: "Remove domain",
                  action: removeDomainAction,
                  input: { project: props.projectId, name: domain.name },
                }}
              />
            )}
          </Td>
        </Tr>
      ))}
    </Table>
  );
}

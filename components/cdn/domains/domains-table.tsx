"use client";

import { Plus } from "lucide-react";
import { removeDomainAction } from "@/app/actions/domains";
import { RowActions } from "@/components/cdn/row-actions";
import { Badge } from "@/components/ui/badge";
import { CopyText } from "@/components/ui/code";
import { DialogButton } from "@/components/ui/dialog-button";
import { RelativeTime } from "@/components/ui/relative-time";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { useRefusal } from "@/components/workspace/workspace";
import type { Domain } from "@/lib/control/cdn/domains/read-domains";
import { DomainDialog, describeTarget, domainSubject } from "./domain-dialog";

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

export function DomainsTable(props: DomainsProps) {
  return (
    <Table label="Domains" head={HEAD}>
      {props.domains.map((domain) => (
        <Tr key={domain.name}>
          <Td className="w-full max-w-0">
            <CopyText text={domain.name} href={domain.url} label={domain.name} />
            <p className="truncate text-muted text-xs">{describeTarget(domain)}</p>
          </Td>
          <Td wide numeric className="text-muted">
            <RelativeTime at={domain.createdAt} />
          </Td>
          <Td numeric>
            {domain.builtIn ? (
              <Badge>Built in</Badge>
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

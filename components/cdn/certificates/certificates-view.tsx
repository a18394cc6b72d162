"use client";

import { FileKey, Trash2 } from "lucide-react";
import { removeCertificateAction } from "@/app/actions/certificates";
import { ConfirmChange } from "@/components/cdn/confirm-change";
import { Callout } from "@/components/ui/callout";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code";
import { Expiry } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import type { Certificate, HttpsStatus } from "@/lib/control/cdn/certificates/read-certificates";
import { NameCertificate, useHttpsStatus } from "./name-status";

const HEAD = (
  <>
    <Th>Certificate</Th>
    <Th numeric>Expires</Th>
    <Th>
      <span className="sr-only">Actions</span>
    </Th>
  </>
);

function Names({ status: { names, acme, previewWildcard } }: { status: HttpsStatus }) {
  const { team } = useWorkspace();
  return (
    <Card title="Names" description="What a visitor gets for each name.">
      <ul>
        {names.map((one) => (
          <li key={one.name} className="border-t px-5 py-3">
            <code className="wrap-anywhere text-[13px]">{one.name}</code>
            {acme && one.name === previewWildcard && !one.order && !one.certificate ? (
              <div className="mt-2 flex flex-col gap-2 pb-1">
                <p className="text-[13px] text-muted">
                  Each preview gets a certificate when it is first opened, up to a weekly limit. To
                  cover them all with one, prove the name by a TXT record:
                </p>
                <CodeBlock
                  text={`selvedge certs issue '${one.name}' --challenge-only --scope ${team.slug}`}
                  label="the command"
                />
              </div>
            ) : (
              <NameCertificate status={one} acme={acme} />
            )}
          </li>
        ))}
      </ul>
    </Card>
  );
}

function CertificateRow({ certificate }: { certificate: Certificate }) {
  const { team } = useWorkspace();
  const { id, cns, source, issuer, autoRenew, expiresAt } = certificate;
  return (
    <Tr>
      <Td className="w-full max-w-0">
        <code className="wrap-anywhere text-[13px]">{cns.join(", ")}</code>
        <p className="wrap-anywhere text-muted text-xs">
          {source === "upload" ? "Uploaded, issued by" : "Ordered from"} {issuer}
          {autoRenew && ", renews by itself"}
        </p>
      </Td>
      <Td numeric className="text-muted">
        <Expiry at={expiresAt} />
      </Td>
      <Td numeric>
        <ConfirmChange
          variant="ghost"
          size="icon"
          aria-label={`Remove the certificate for ${cns[0]}`}
          refusal={useRefusal("project:write")}
          change={{
            title: `Remove the certificate for ${cns[0]}?`,
            description:
              "The edges stop presenting it at once. A name that no other covers has no HTTPS until it gets a new one.",
            submitLabel: "Remove certificate",
            destructive: true,
            done: "Removed the certificate",
            action: removeCertificateAction,
            input: { team: team.id, id },
          }}
        >
          <Trash2 />
        </ConfirmChange>
      </Td>
    </Tr>
  );
}

export function CertificatesView(props: { certificates: Certificate[]; status: HttpsStatus }) {
  const { data: status = props.status } = useHttpsStatus(undefined, props.status);
  return (
    <>
      {!status.servesHttps && (
        <Callout>
          No edge serves HTTPS. Start the server with <code>--acme</code> to get certificates for
          every domain, or with <code>--tls-port</code> to use uploaded ones.
        </Callout>
      )}
      {(status.servesHttps || status.acme) && status.names.length > 0 && <Names status={status} />}
      <Card>
        {props.certificates.length > 0 ? (
          <Table label="Certificates" head={HEAD}>
            {props.certificates.map((one) => (
              <CertificateRow key={one.id} certificate={one} />
            ))}
          </Table>
        ) : (
          <EmptyState
            icon={FileKey}
            title="No certificates yet"
            description={
              status.acme
                ? "Add a domain to a project, and it gets one by itself."
                : "Upload one for a domain of this team's projects."
            }
          />
        )}
      </Card>
    </>
  );
}

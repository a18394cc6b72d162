"use client";

import { useQuery } from "@tanstack/react-query";
import { Lock, RefreshCw } from "lucide-react";
import { fetchApi, routeAction } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { Badge, type Tone } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { DnsRecords } from "@/components/ui/dns-records";
import { RelativeTime } from "@/components/ui/relative-time";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import type { HttpsStatus, NameStatus } from "@/lib/control/cdn/certificates/read-certificates";
import type { Domain } from "@/lib/control/cdn/domains/read-domains";

const POLL_MS = { running: 1000, waiting: 15_000 };
const ENDS_SOON_MS = 14 * 86_400_000;

/** The status of a project's names, or of all the team's. It is followed closely while an order is under way. */
export function useHttpsStatus(project?: string, initialData?: HttpsStatus) {
  const { team } = useWorkspace();
  return useQuery({
    queryKey: ["https", team.id, project],
    queryFn: () => fetchApi<HttpsStatus>("/certificates/status", { team: team.id, project }),
    initialData,
    refetchInterval({ state: { data } }) {
      if (!data?.acme) return false;
      const isBusy = ({ order, certificate }: NameStatus) => order?.isRunning ?? !certificate;
      const watched = data.names.filter(
        ({ name, order }) => order || name !== data.previewWildcard,
      );
      return watched.some(isBusy) ? POLL_MS.running : POLL_MS.waiting;
    },
  });
}

function badgeOf({ certificate, order }: NameStatus): [Tone, string] {
  const leftMs = (certificate?.expiresAt ?? 0) - Date.now();
  const cause = order?.isRunning ? undefined : order?.problem?.cause;
  if (cause === "txt")
    return ["warn", leftMs > 0 ? "Renewal needs a record" : "Needs a TXT record"];
  if (leftMs > 0 && cause) return ["warn", "Renewal is failing"];
  if (leftMs > 0)
    return !order && leftMs < ENDS_SOON_MS ? ["warn", "Expires soon"] : ["good", "HTTPS"];
  if (order?.isRunning) return ["accent", "Getting a certificate"];
  if (certificate) return ["bad", "Certificate expired"];
  return [cause && cause !== "dns" ? "bad" : "neutral", "No certificate"];
}

function Summary({ status: { certificate, order }, acme }: { status: NameStatus; acme: boolean }) {
  if (!certificate)
    return acme ? null : "Upload one under Certificates, or start the server with --acme.";
  const { source, issuer, expiresAt } = certificate;
  const origin = { file: "In the server's files", upload: "Uploaded", acme: `From ${issuer}` };
  return (
    <>
      {origin[source]}, {expiresAt > Date.now() ? "expires" : "expired"}{" "}
      <RelativeTime at={expiresAt} />.{" "}
      {order && !order.problem && !order.isRunning && (
        <>
          {order.isManual ? "Its renewal needs a new TXT record, which appears here" : "It renews"}{" "}
          <RelativeTime at={order.nextAt} />.
        </>
      )}
    </>
  );
}

interface NameProps {
  status: NameStatus;
  acme: boolean;
  /** The row shows the name's A and CNAME records already. */
  hasAddresses?: boolean;
}

/** A name's certificate, and if an order is held up: why, what to set, and when it is tried again. */
export function NameCertificate({ status, acme, hasAddresses }: NameProps) {
  const { name, order } = status;
  const { team } = useWorkspace();
  const retry = useAction(routeAction("/certificates/retry"), { toastErrors: true });
  const refusal = useRefusal("project:write");
  const [tone, word] = badgeOf(status);
  const problem = order?.problem;
  const isDns = problem?.cause === "dns" || problem?.cause === "txt";
  return (
    <div className="mt-2 flex flex-col gap-2 pb-1 text-[13px] text-muted">
      <div className="flex flex-wrap items-center gap-x-2 gap-y-1">
        <span role="status" className="flex">
          <Badge tone={tone}>
            {tone === "good" && <Lock />} {word}
          </Badge>
        </span>
        <span className="wrap-anywhere">
          <Summary status={status} acme={acme} />
        </span>
        {problem && (
          <Button
            size="sm"
            variant="ghost"
            aria-label={`Try now: ${name}`}
            pending={retry.pending || order.isRunning}
            refusal={
              refusal ??
              (order.heldUntil
                ? "The certificate authority's limits allow no attempt yet."
                : undefined)
            }
            onClick={() => retry.run({ team: team.id, name })}
          >
            <RefreshCw /> Try now
          </Button>
        )}
      </div>
      {problem && (
        <>
          <p className="wrap-anywhere">
            {problem.cause === "dns" && hasAddresses
              ? "The certificate waits for DNS."
              : problem.message}{" "}
            {isDns ? (
              "DNS is checked every minute."
            ) : (
              <>
                The next attempt is <RelativeTime at={order.nextAt} />
                {problem.cause === "validation" &&
                  !order.isManual &&
                  !order.heldUntil &&
                  ", or as soon as DNS changes"}
                .
              </>
            )}
            {problem.cause === "txt" &&
              order.isManual &&
              " Each renewal needs a new record, which appears here."}
          </p>
          {(problem.cause === "txt" || !hasAddresses) && <DnsRecords records={problem.records} />}
        </>
      )}
    </div>
  );
}

/** For a row of the Domains page. It shows nothing on a server with no HTTPS. */
export function DomainCertificate({ domain }: { domain: Domain }) {
  const { data } = useHttpsStatus(domain.projectId);
  const status = data?.names.find(({ name }) => name === domain.name);
  if (!status || !(data?.servesHttps || data?.acme)) return null;
  return <NameCertificate status={status} acme={data.acme} hasAddresses={domain.checksDns} />;
}

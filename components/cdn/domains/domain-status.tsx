"use client";

import { useQuery } from "@tanstack/react-query";
import { RefreshCw } from "lucide-react";
import { fetchApi, liveRouteAction } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import { Badge, type Tone } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { DnsRecords } from "@/components/ui/dns-records";
import { useRefusal } from "@/components/workspace/workspace";
import type { DnsCheck, DnsRecord } from "@/lib/control/cdn/domains/dns";
import type { Domain } from "@/lib/control/cdn/domains/read-domains";

const STATUSES: Record<DnsCheck["status"], [Tone, string]> = {
  here: ["good", "Points here"],
  elsewhere: ["bad", "Points elsewhere"],
  missing: ["warn", "No DNS record"],
  unknown: ["warn", "DNS unknown"],
  unchecked: ["neutral", "DNS not checked"],
};

function pathOf({ projectId, name }: Domain): string {
  return `/projects/${projectId}/domains/${encodeURIComponent(name)}`;
}

/** For a domain that waits for proof: the record to set, and the button that looks for it. */
export function DomainProof({ domain, proof }: { domain: Domain; proof: DnsRecord }) {
  const { name } = domain;
  const verify = useAction(liveRouteAction(`${pathOf(domain)}/verify`), {
    onSuccess: (verified) => announceLive(`Verified ${name}`, verified),
  });
  return (
    <div className="mt-2 flex flex-col gap-2 pb-1">
      <div className="flex flex-wrap items-center gap-2">
        <Badge tone="warn">Not verified</Badge>
        <Button
          size="sm"
          aria-label={`Verify ${name}`}
          refusal={useRefusal("project:write")}
          pending={verify.pending}
          onClick={() => verify.run({})}
        >
          Verify
        </Button>
      </div>
      <p className="text-[13px] text-muted">
        Another team has this name, or one above or below it. It is served once this record proves
        that it is yours.
      </p>
      <DnsRecords records={[proof]} />
      {verify.formError && <Callout tone="bad">{verify.formError}</Callout>}
    </div>
  );
}

/** Whether DNS points here, and what to set if it does not. Without `atOnce` it waits for its button. */
export function DomainDns({
  domain,
  atOnce,
  news,
}: {
  domain: Domain;
  atOnce: boolean;
  news: string;
}) {
  const { projectId, name } = domain;
  const { data, error, isFetching, refetch } = useQuery({
    queryKey: ["domain-dns", projectId, name, news],
    queryFn: () => fetchApi<{ dns: DnsCheck }>(`${pathOf(domain)}/dns`),
    enabled: atOnce,
    // Otherwise each change in the team would ask DNS from every open tab.
    staleTime: "static",
    gcTime: 0,
    retry: false,
  });
  const dns = error ? undefined : data?.dns;
  const [tone, word] = STATUSES[dns?.status ?? (error ? "unknown" : "unchecked")];
  const verb = dns || error || atOnce ? "Check again" : "Check DNS";
  const isAmiss = dns !== undefined && dns.status !== "here";
  return (
    <div className="mt-2 flex flex-col gap-2 pb-1">
      <div className="flex flex-wrap items-center gap-2">
        <span role="status" className="flex">
          <Badge tone={tone}>{isFetching && !dns ? "Checking DNS" : word}</Badge>
        </span>
        <Button
          size="sm"
          variant="ghost"
          aria-label={`${verb}: ${name}`}
          pending={isFetching}
          onClick={() => refetch()}
        >
          <RefreshCw /> {verb}
        </Button>
      </div>
      {(error || isAmiss) && (
        <p className="wrap-anywhere text-[13px] text-muted">
          {error?.message ?? dns?.message}
          {isAmiss && dns.wanted.length > 0 && " At your DNS provider, give it only this:"}
        </p>
      )}
      {isAmiss && <DnsRecords records={dns.wanted} />}
    </div>
  );
}

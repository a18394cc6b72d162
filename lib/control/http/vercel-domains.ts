/** Domains in the shapes that Vercel's CLI and SDK accept. Constant members are ones they require. */
import type { DnsCheck, DnsRecord } from "@/lib/control/cdn/domains/dns";
import { apexOf } from "@/lib/control/cdn/domains/domain-name";
import type { Domain } from "@/lib/control/cdn/domains/read-domains";
import type { TeamDomain } from "@/lib/control/cdn/domains/team-domains";

export function vercelDomain(domain: Domain) {
  const { name, projectId, proof, redirect, redirectStatusCode, gitBranch } = domain;
  const reason = "pending_domain_verification";
  return {
    name,
    apexName: apexOf(name) ?? name,
    projectId,
    verified: !proof,
    verification: proof
      ? [{ type: proof.type, domain: proof.name, value: proof.value, reason }]
      : undefined,
    redirect,
    redirectStatusCode,
    gitBranch,
    deploymentId: domain.deploymentId,
    deployment: domain.deployment,
    createdAt: domain.createdAt,
  };
}

/** A domain's creator is not recorded, so its team stands in. */
export function vercelTeamDomain({ name, team, proof, createdAt }: TeamDomain) {
  return {
    id: name,
    name,
    teamId: team.id,
    userId: team.id,
    creator: { id: team.id, username: team.slug, email: "" },
    verified: !proof,
    createdAt,
    boughtAt: null,
    expiresAt: null,
    serviceType: "external",
    nameservers: [],
    intendedNameservers: [],
    echMode: "disabled",
    suffix: false,
  };
}

function valuesOf(records: DnsRecord[], type: DnsRecord["type"]): string[] {
  return records.filter((record) => record.type === type).map(({ value }) => value);
}

/** `dns` is Selvedge's own, and has the IPv6 records too. */
export function vercelDomainConfig({ domain, dns }: { domain: Domain; dns: DnsCheck }) {
  const isHere = dns.status === "here";
  const cnames = valuesOf(dns.found, "CNAME");
  const addresses = valuesOf(dns.wanted, "A");
  return {
    configuredBy: isHere ? (cnames.length > 0 ? "CNAME" : "A") : null,
    misconfigured: domain.proof !== null || !(isHere || dns.status === "unchecked"),
    acceptedChallenges: isHere ? ["http-01"] : [],
    recommendedIPv4: addresses.length > 0 ? [{ rank: 1, value: addresses }] : [],
    recommendedCNAME: valuesOf(dns.wanted, "CNAME").map((value) => ({ rank: 1, value })),
    aValues: valuesOf(dns.found, "A"),
    cnames,
    serviceType: "external",
    nameservers: [],
    conflicts: [],
    dns,
  };
}

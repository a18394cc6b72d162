/** DNS and certificates, for every name that the installation serves. */
import type { Services } from "@/lib/control/base/context";
import { previewWildcard, readOwners } from "@/lib/control/cdn/certificates/names";
import { problemOf } from "@/lib/control/cdn/certificates/order";
import { takeoverAtMs } from "@/lib/control/cdn/certificates/schedule";
import { readCoverage } from "@/lib/control/cdn/certificates/stored-certificates";
import { checkDns, type DnsCheck } from "@/lib/control/cdn/domains/dns";
import { plural } from "@/lib/protocol/text/counts";
import { formatSeconds } from "@/lib/protocol/text/units";
import { ok, orElse, problem, skipped, type Verdict, warning } from "./finding";

const LOOKUPS_AT_ONCE = 16;
/** A DNS server that is down takes seconds for each name. */
const LOOKUPS_MS = 20_000;

function judgeDns({ status, message, wanted }: DnsCheck): Verdict[] {
  if (status === "unknown")
    return [warning(message, "Check --dns-server and --public-address, and try again.")];
  if (status !== "missing" && status !== "elsewhere") return [];
  const records = wanted.map(({ type, name, value }) => `${name} ${type} ${value}`).join(", ");
  return [problem(message, `Set ${records || "an address for it"} in DNS, or remove the domain.`)];
}

export async function checkDomains(services: Services): Promise<Verdict[]> {
  const names = [...(await readOwners(services)).keys()];
  if (names.length === 0) return [skipped("No project has a domain.")];
  const checks: DnsCheck[] = [];
  const deadline = performance.now() + LOOKUPS_MS;
  while (checks.length < names.length && performance.now() < deadline) {
    const batch = names.slice(checks.length, checks.length + LOOKUPS_AT_ONCE);
    checks.push(...(await Promise.all(batch.map((name) => checkDns(services.settings, name)))));
  }
  const verdicts = checks.flatMap(judgeDns);
  const count = (status: DnsCheck["status"]) =>
    checks.filter((one) => one.status === status).length;
  const [here, unasked, late] = [count("here"), count("unchecked"), names.length - checks.length];
  if (here > 0) verdicts.push(ok(`${plural(here, "name points", "names point")} here.`));
  if (unasked > 0)
    verdicts.push(skipped(`This server does not ask DNS about ${plural(unasked, "name")}.`));
  if (late > 0) verdicts.push(skipped(`There was no time to ask about ${plural(late, "name")}.`));
  return verdicts;
}

export async function checkCertificates(
  services: Services,
  { isBehindProxy }: { isBehindProxy: boolean },
): Promise<Verdict[]> {
  const { db, settings } = services;
  const [owners, coverage, orders] = await Promise.all([
    readOwners(services),
    readCoverage(services),
    settings.acme ? db.certificateOrder.findMany() : [],
  ]);
  if (coverage.edges.count === 0) return [skipped("No edge said which certificates it has.")];
  if (!coverage.edges.serveHttps) {
    if (isBehindProxy) return [skipped("HTTPS is left to the proxy in front.")];
    const fix = "Start it with --acme, or with --tls-cert and --tls-key.";
    return [warning("The edge serves no HTTPS.", fix)];
  }
  // Each preview then gets a certificate of its own when it is deployed.
  if (settings.acme) owners.delete(previewWildcard(settings) ?? "");
  const inFiles = coverage.all.flatMap(({ source, names }) => (source === "file" ? names : []));
  const names = [...new Set([...owners.keys(), ...inFiles])];
  const causes = new Map(
    orders.flatMap((order) => {
      const cause = problemOf(order)?.message;
      return cause ? order.names.map((name) => [name, cause] as const) : [];
    }),
  );

  const faults = names.flatMap((name): Verdict[] => {
    const certificate = coverage.presentedFor(name, owners.get(name) ?? null);
    const cause = causes.has(name) ? ` The last order failed: ${causes.get(name)}` : "";
    const fix =
      certificate?.source === "file"
        ? "Renew the file in --tls-cert."
        : settings.acme
          ? `Remove any cause, and run: selvedge certs issue ${name}`
          : "Upload one with `selvedge certs add`, or start the server with --acme.";
    if (!certificate) return [problem(`${name} has no certificate.${cause}`, fix)];
    const leftSeconds = Math.floor((certificate.expiresAtMs - Date.now()) / 1000);
    if (leftSeconds <= 0) return [problem(`The certificate for ${name} has expired.${cause}`, fix)];
    const expires = `The certificate for ${name} expires in ${formatSeconds(leftSeconds)}.${cause}`;
    if (takeoverAtMs(certificate) <= Date.now()) return [problem(expires, fix)];
    return cause ? [warning(expires, fix)] : [];
  });
  if (names.length === 0) return [skipped("No name needs a certificate.")];
  return orElse(faults, `${plural(names.length, "name has", "names have")} a current certificate.`);
}

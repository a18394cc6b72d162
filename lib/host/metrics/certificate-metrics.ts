import { Gauge, type Registry } from "prom-client";
import type { Services } from "@/lib/control/base/context";
import { findStuck } from "@/lib/control/cdn/alerts/project-conditions";
import { readOwners } from "@/lib/control/cdn/certificates/names";
import { readCoverage } from "@/lib/control/cdn/certificates/stored-certificates";

/** For each domain and each name in a file, the life of the certificate that the edges present. */
export async function certificateMetrics(registry: Registry, services: Services): Promise<void> {
  const [owners, coverage] = await Promise.all([readOwners(services), readCoverage(services)]);
  const stuck = new Gauge({
    name: "selvedge_certificate_stuck",
    help: "1 if the name's certificate fails to renew, or is in its last days with nothing to renew it",
    labelNames: ["name"],
    registers: [registry],
  });
  for (const name of owners.keys()) stuck.set({ name }, 0);
  for (const { name } of await findStuck(services, owners, coverage, Date.now()))
    stuck.set({ name }, 1);
  const gauge = new Gauge({
    name: "selvedge_certificate_days_left",
    help: "Days until the certificate that is presented for a name expires",
    labelNames: ["name", "source"],
    registers: [registry],
  });
  const inFiles = coverage.all.flatMap(({ source, names }) => (source === "file" ? names : []));
  for (const name of new Set([...owners.keys(), ...inFiles])) {
    const certificate = coverage.presentedFor(name, owners.get(name) ?? null);
    if (!certificate) continue;
    const days = (certificate.expiresAtMs - Date.now()) / 86_400_000;
    gauge.set({ name, source: certificate.source }, Math.round(days * 100) / 100);
  }
}

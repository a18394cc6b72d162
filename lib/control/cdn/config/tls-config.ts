import type { Transaction } from "@/lib/control/base/db/client";
import type { Certificate as CertificateRow } from "@/lib/control/base/db/generated/client";
import {
  type CertificateConfig,
  challengesConfigSchema,
  type TlsConfig,
} from "@/lib/protocol/log/certificates";

/** What the edges know of a certificate. */
export function certificateConfig(row: CertificateRow): CertificateConfig {
  const { id, teamId, source, names, chain, sealedKey } = row;
  return { id, teamId, source, names, expiresAtMs: row.expiresAt.getTime(), chain, sealedKey };
}

export async function readTlsConfig(tx: Transaction): Promise<TlsConfig> {
  const orders = await tx.certificateOrder.findMany({ where: { answers: { not: [] } } });
  return {
    certificates: (await tx.certificate.findMany()).map(certificateConfig),
    challenges: orders.map(({ id, answers }) =>
      challengesConfigSchema.parse({ orderId: id, answers }),
    ),
  };
}

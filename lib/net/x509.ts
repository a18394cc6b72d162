import { X509Certificate } from "node:crypto";
import type { CertificateFacts } from "@/lib/protocol/log/certificates";

/** The facts of the first certificate in a PEM text. Its names are the DNS ones, since browsers ignore the common name. */
export function readCertificateFacts(pem: string | Buffer): CertificateFacts {
  const { subjectAltName = "", issuer = "", validFrom, validTo } = new X509Certificate(pem);
  // Node.js escapes a comma within a value, so none can pass for a separator.
  const names = subjectAltName
    .toLowerCase()
    .split(", ")
    .flatMap((entry) => /^dns:([\w*.-]+)$/.exec(entry)?.[1] ?? []);
  const part = (key: string) => new RegExp(`^${key}=(.+)$`, "m").exec(issuer)?.[1];
  return {
    names: [...new Set(names)],
    issuer: (part("O") ?? part("CN") ?? "Unknown").replaceAll("\\", "").slice(0, 100),
    startsAtMs: Date.parse(validFrom),
    expiresAtMs: Date.parse(validTo),
  };
}

import { createPrivateKey, type KeyObject, X509Certificate } from "node:crypto";
import { createSecureContext, rootCertificates } from "node:tls";
import { readCertificateFacts } from "@/lib/net/x509";
import { errorMessage, fieldError } from "@/lib/protocol/errors";

const PEM_CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;
const MAX_CERTIFICATES = 10;

function refuse(field: "cert" | "key" | "ca", message: string): never {
  throw fieldError("bad_request", field, message);
}

function readCertificates(field: "cert" | "ca", text: string): X509Certificate[] {
  const blocks = text.match(PEM_CERTIFICATE) ?? [];
  if (blocks.length === 0 && (field === "cert" || text.trim()))
    refuse(field, "Give a certificate in PEM, which begins with -----BEGIN CERTIFICATE-----.");
  if (blocks.length > MAX_CERTIFICATES)
    refuse(field, `A chain has at most ${MAX_CERTIFICATES} certificates.`);
  try {
    return blocks.map((block) => new X509Certificate(block));
  } catch {
    return refuse(field, "The certificate is damaged, and cannot be read.");
  }
}

function readKey(text: string): KeyObject {
  if (/^(-----BEGIN |Proc-Type: 4,)ENCRYPTED/m.test(text))
    refuse("key", "The key has a passphrase. Take it off with: openssl pkey -in KEY -out NEW_KEY");
  try {
    return createPrivateKey(text);
  } catch {
    return refuse(
      "key",
      "Give a private key in PEM, such as begins with -----BEGIN PRIVATE KEY-----.",
    );
  }
}

function isIssuedBy(certificate: X509Certificate, issuer: X509Certificate): boolean {
  return certificate.checkIssued(issuer) && certificate.verify(issuer.publicKey);
}

/** The leaf and then its issuers, in the order that TLS wants. Any other certificate is left out. */
function orderChain(leaf: X509Certificate, others: X509Certificate[]): X509Certificate[] {
  const rest = others.filter((other) => other.fingerprint256 !== leaf.fingerprint256);
  const issuer = rest.find((other) => isIssuedBy(leaf, other));
  return [leaf, ...(issuer ? orderChain(issuer, rest) : [])];
}

function requireValid([leaf, ...issuers]: X509Certificate[]): void {
  if (!leaf) return;
  const day = (time: string) => new Date(time).toISOString().slice(0, 10);
  if (Date.parse(leaf.validTo) <= Date.now())
    refuse("cert", `The certificate expired on ${day(leaf.validTo)}.`);
  if (Date.parse(leaf.validFrom) > Date.now())
    refuse("cert", `The certificate is not valid before ${day(leaf.validFrom)}.`);
  const [issuer] = issuers;
  if (issuer && Date.parse(issuer.validTo) <= Date.now())
    refuse("ca", `The issuer's certificate expired on ${day(issuer.validTo)}.`);
  if (issuer || (leaf.issuer === leaf.subject && leaf.verify(leaf.publicKey))) return;
  if (rootCertificates.some((root) => isIssuedBy(leaf, new X509Certificate(root)))) return;
  const { issuer: name } = readCertificateFacts(leaf.toString());
  refuse("ca", `The chain lacks the certificate of the issuer, ${name}. Browsers need it.`);
}

/** The chain and the key of an upload, as the edges will use them. `skipValidation` lets any dates and a broken chain pass. */
export function checkUpload(upload: {
  cert: string;
  key: string;
  ca?: string;
  skipValidation?: boolean;
}): { chain: string; key: string } {
  const own = readCertificates("cert", upload.cert);
  const privateKey = readKey(upload.key);
  const leaf = own.find((certificate) => certificate.checkPrivateKey(privateKey));
  if (!leaf) refuse("key", "This is not the certificate's key.");
  const ordered = orderChain(leaf, [...own, ...readCertificates("ca", upload.ca ?? "")]);
  const chain = ordered.map((certificate) => certificate.toString()).join("");
  if (readCertificateFacts(chain).names.length === 0)
    refuse("cert", "The certificate names no host. Browsers need DNS names in its subjectAltName.");
  if (!upload.skipValidation) requireValid(ordered);
  const key = `${privateKey.export({ type: "pkcs8", format: "pem" })}`;
  try {
    createSecureContext({ cert: chain, key });
  } catch (error) {
    refuse("cert", `The certificate cannot be used for TLS: ${errorMessage(error)}`);
  }
  return { chain, key };
}

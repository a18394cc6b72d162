import { z } from "zod";

export const ACME_CHALLENGE_PATH = "/.well-known/acme-challenge/";

export const certificateConfigSchema = z.object({
  id: z.string(),
  /** The team whose names it may be presented for. Null for one that was ordered for the dashboard or for all previews. */
  teamId: z.string().nullable(),
  source: z.enum(["upload", "acme"]),
  names: z.array(z.string()),
  expiresAtMs: z.number(),
  /** In PEM, the leaf first. */
  chain: z.string(),
  sealedKey: z.string(),
});
export type CertificateConfig = z.infer<typeof certificateConfigSchema>;

/** What the edges answer for one order's http-01 challenges (RFC 8555 §8.3). An empty list ends them. */
export const challengesConfigSchema = z.object({
  orderId: z.string(),
  answers: z.array(z.object({ hostname: z.string(), token: z.string(), body: z.string() })),
});
export type ChallengesConfig = z.infer<typeof challengesConfigSchema>;

export interface TlsConfig {
  certificates: CertificateConfig[];
  challenges: ChallengesConfig[];
}

/** What a certificate says of itself. */
export interface CertificateFacts {
  names: string[];
  issuer: string;
  startsAtMs: number;
  expiresAtMs: number;
}

export type CertificateSource = "file" | CertificateConfig["source"];

interface Candidate {
  source: CertificateSource;
  names: string[];
  expiresAtMs: number;
}

/** The names under which a certificate covers a host. RFC 9525 §6.3: a wildcard stands for exactly one label. */
export function coveringNames(hostname: string): string[] {
  return [...new Set([hostname, hostname.replace(/^[^.]+(?=\.)/, "*")])];
}

/** The certificate to present for a host: unexpired, then a file, then exact, then an upload, then the last to expire. */
export function pickCertificate<One extends Candidate>(
  candidates: One[],
  hostname: string,
  nowMs: number,
): One | undefined {
  const covering = coveringNames(hostname);
  const rank = ({ source, names, expiresAtMs }: One) =>
    [expiresAtMs > nowMs, source === "file", names.includes(hostname), source === "upload"].reduce(
      (sum, isMet) => sum * 2 + Number(isMet),
      0,
    );
  return candidates
    .filter(({ names }) => covering.some((name) => names.includes(name)))
    .sort((one, other) => rank(other) - rank(one) || other.expiresAtMs - one.expiresAtMs)[0];
}

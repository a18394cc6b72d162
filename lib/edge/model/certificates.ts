import {
  ACME_CHALLENGE_PATH,
  type CertificateConfig,
  type ChallengesConfig,
  coveringNames,
  type TlsConfig,
} from "@/lib/protocol/log/certificates";

/** The certificates and ACME challenges that the change log has brought. */
export class Certificates {
  private readonly byId = new Map<string, CertificateConfig>();
  private readonly byName = new Map<string, Set<CertificateConfig>>();
  private readonly challenges = new Map<string, ChallengesConfig["answers"]>();

  constructor(config?: TlsConfig) {
    for (const certificate of config?.certificates ?? []) this.set(certificate);
    for (const challenges of config?.challenges ?? []) this.setChallenges(challenges);
  }

  set(certificate: CertificateConfig): void {
    this.remove(certificate.id);
    this.byId.set(certificate.id, certificate);
    for (const name of certificate.names)
      this.byName.set(name, (this.byName.get(name) ?? new Set()).add(certificate));
  }

  remove(id: string): void {
    const certificate = this.byId.get(id);
    if (!certificate) return;
    this.byId.delete(id);
    for (const name of certificate.names) {
      this.byName.get(name)?.delete(certificate);
      if (this.byName.get(name)?.size === 0) this.byName.delete(name);
    }
  }

  /** Those that cover a host and may be presented for it. `teamId` is that of the project which has the name. */
  usableFor(hostname: string, teamId: string | undefined): CertificateConfig[] {
    return coveringNames(hostname)
      .flatMap((name) => [...(this.byName.get(name) ?? [])])
      .filter((certificate) => certificate.teamId === null || certificate.teamId === teamId);
  }

  setChallenges({ orderId, answers }: ChallengesConfig): void {
    if (answers.length > 0) this.challenges.set(orderId, answers);
    else this.challenges.delete(orderId);
  }

  /** The body for a CA's request, if it is for a challenge of this installation's. */
  answerChallenge(host = "", target = ""): string | undefined {
    if (this.challenges.size === 0 || !target.startsWith(ACME_CHALLENGE_PATH)) return undefined;
    const asked = host.toLowerCase().replace(/\.?(:\d+)?$/, "");
    return [...this.challenges.values()]
      .flat()
      .find(({ hostname, token }) => hostname === asked && ACME_CHALLENGE_PATH + token === target)
      ?.body;
  }
}

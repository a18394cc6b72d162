import { setTimeout as sleep } from "node:timers/promises";
import { createSecureContext, type SecureContext } from "node:tls";
import { LRUCache } from "lru-cache";
import type { Logger } from "pino";
import { unseal } from "@/lib/net/sealing";
import { isLocalhostName } from "@/lib/protocol/http/addresses";
import { type CertificateConfig, pickCertificate } from "@/lib/protocol/log/certificates";
import { storedHostname } from "@/lib/protocol/log/front-door";
import type { EdgeOptions } from "../../model/options";
import type { Follower } from "../../state/follower";
import type { ControlCalls } from "../apps/control-calls";
import type { CertificateFiles } from "./certificate-files";

const MAX_CONTEXTS = 500;
/** A preview's first handshake waits this long for its certificate, which is less than a handshake may take. */
const ORDER_WAIT = { inAllMs: 8000, stepMs: 100 };
/** The control plane is asked once a minute for a name, and only for so many names. */
const ASKED = { max: 100, ttl: 60_000 };

interface SniServices {
  options: Pick<EdgeOptions, "sealingKey">;
  follower: Follower;
  control: ControlCalls;
  certificateFiles: CertificateFiles;
  log: Logger;
}

/** Chooses the certificate for the name in a handshake. Expiry goes by the real clock, as it does for visitors. */
export class Sni {
  private readonly contexts = new LRUCache<CertificateConfig, { context?: SecureContext }>({
    max: MAX_CONTEXTS,
  });
  private readonly asked = new LRUCache<string, Promise<void>>(ASKED);

  constructor(private readonly edge: SniServices) {}

  /** Nothing ends the handshake. The operator's first certificate serves any name that no other covers. */
  async contextFor(servername: string): Promise<SecureContext | undefined> {
    const hostname = servername.toLowerCase().replace(/\.$/, "");
    if (!this.isCovered(hostname) && this.isOrderedOnDemand(hostname)) await this.order(hostname);
    const chosen = this.pick(hostname);
    const context = chosen?.source === "file" ? chosen.context : chosen && this.open(chosen);
    return context ?? this.edge.certificateFiles.loaded[0]?.context;
  }

  private pick(hostname: string) {
    const { state } = this.edge.follower;
    const stored = state?.certificates.usableFor(hostname, state.sites.teamAt(hostname)) ?? [];
    return pickCertificate([...this.edge.certificateFiles.loaded, ...stored], hostname, Date.now());
  }

  /** Whether a certificate for the name is here and has not ended. */
  isCovered(hostname: string): boolean {
    return (this.pick(hostname)?.expiresAtMs ?? 0) > Date.now();
  }

  private isOrderedOnDemand(hostname: string): boolean {
    const sites = this.edge.follower.state?.sites;
    if (!sites || isLocalhostName(hostname)) return false;
    return (
      storedHostname(sites.frontDoor, hostname) !== undefined && sites.isGeneratedName(hostname)
    );
  }

  /** Most previews are never opened, so one gets its certificate at its first handshake. */
  private order(hostname: string): Promise<void> | undefined {
    const { asked, edge } = this;
    if (asked.has(hostname)) return asked.get(hostname);
    asked.purgeStale();
    if (asked.size >= ASKED.max) return undefined;
    const deadline = Date.now() + ORDER_WAIT.inAllMs;
    const wait = async () => {
      const { isOrdered } = await edge.control.call("certificate-wanted", { hostname });
      while (isOrdered && !this.isCovered(hostname) && Date.now() < deadline)
        await sleep(ORDER_WAIT.stepMs, undefined, { ref: false });
    };
    const timeUp = sleep(ORDER_WAIT.inAllMs, undefined, { ref: false });
    const waiting = Promise.race([wait().catch(() => {}), timeUp]);
    asked.set(hostname, waiting);
    return waiting;
  }

  /** A failure is remembered too, so that it is logged once. */
  private open(certificate: CertificateConfig): SecureContext | undefined {
    let opened = this.contexts.get(certificate);
    if (!opened) {
      const key = unseal(this.edge.options.sealingKey, certificate.sealedKey);
      opened = { context: key ? createSecureContext({ cert: certificate.chain, key }) : undefined };
      if (!key)
        this.edge.log.warn({ id: certificate.id }, "A certificate was sealed under another key");
      this.contexts.set(certificate, opened);
    }
    return opened.context;
  }
}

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
/** A preview's first handshake waits this long for its certificate. Browsers give up after 30 s. */
export const ORDER_WAIT = { inAllMs: 20_000, stepMs: 100 };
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
  private readonly contexts = new LRUCache<CertificateConfig, SecureContext>({
    max: MAX_CONTEXTS,
    memoMethod: (one) => createSecureContext({ cert: one.chain, key: this.keyOf(one) }),
  });
  private readonly openable = new WeakMap<CertificateConfig, boolean>();
  private readonly asked = new LRUCache<string, Promise<void>>(ASKED);

  constructor(private readonly edge: SniServices) {}

  /** Nothing ends the handshake. The operator's first certificate serves any name that no other covers. */
  async contextFor(servername: string): Promise<SecureContext | undefined> {
    const hostname = servername.toLowerCase().replace(/\.$/, "");
    if (!this.isCovered(hostname) && this.isOrderedOnDemand(hostname)) await this.order(hostname);
    const chosen = this.pick(hostname);
    const context =
      chosen?.source === "file" ? chosen.context : chosen && this.contexts.memo(chosen);
    return context ?? this.edge.certificateFiles.loaded[0]?.context;
  }

  private pick(hostname: string) {
    const { state } = this.edge.follower;
    const stored = state?.certificates.usableFor(hostname, state.sites.teamAt(hostname)) ?? [];
    const usable = stored.filter((certificate) => this.canOpen(certificate));
    return pickCertificate([...this.edge.certificateFiles.loaded, ...usable], hostname, Date.now());
  }

  /** Whether a certificate for the name is here and has not ended. */
  private isCovered(hostname: string): boolean {
    return (this.pick(hostname)?.expiresAtMs ?? 0) > Date.now();
  }

  /** Whether a handshake for the name can be expected to succeed. */
  willCover(hostname: string): boolean {
    const orders = this.edge.follower.state?.sites.frontDoor.ordersCertificates;
    return this.isCovered(hostname) || (orders === true && this.isOrderedOnDemand(hostname));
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

  /** One that was sealed under another secret must not stand in the way of its replacement. */
  private canOpen(certificate: CertificateConfig): boolean {
    let canOpen = this.openable.get(certificate);
    if (canOpen === undefined) {
      canOpen = this.keyOf(certificate) !== undefined;
      this.openable.set(certificate, canOpen);
      if (!canOpen)
        this.edge.log.warn({ id: certificate.id }, "A certificate was sealed under another key");
    }
    return canOpen;
  }

  private keyOf({ sealedKey }: CertificateConfig): string | undefined {
    return unseal(this.edge.options.sealingKey, sealedKey);
  }
}

/** The cookie that lets a visitor in. Its name is of the dashboard's kind, so no origin sees it or sets it. */

import { LRUCache } from "lru-cache";
import { type PassScope, passExpiry, signPass } from "@/lib/net/passes";
import { isLoopback, unbracket } from "@/lib/protocol/http/addresses";
import { DASHBOARD_COOKIE_PREFIX } from "@/lib/protocol/http/cookies";
import type { RequestLine } from "@/lib/protocol/http/request-head";
import { hostnameOf } from "@/lib/protocol/http/url-text";
import { LIMITS } from "@/lib/protocol/limits";
import type { AdmissionRequest } from "../../model/admission";
import type { Protection } from "../../model/protection";

const PASS_COOKIE = `${DASHBOARD_COOKIE_PREFIX}.pass`;
const HOST_PASS = /(?<=(?:^|;) ?__Host-selvedge\.pass=)[\w.-]{50,80}/;
const PLAIN_PASSES = /(?<=(?:^|[; ])selvedge\.pass=)[\w.-]{50,80}/g;
/** As many as a browser keeps for a domain. A bypass cookie is checked against every secret, so few of those are. */
const MOST_TRIED = { inAll: 180, bypass: 3 };

/** A site at a neighbouring name can set plain cookies for this one, so the browser's own may stand behind many. */
function passesIn(cookies = ""): string[] {
  const sent = [HOST_PASS.exec(cookies) ?? [], cookies.match(PLAIN_PASSES) ?? []].flat();
  let bypasses = 0;
  return sent
    .filter((pass) => !pass.startsWith("bypass") || bypasses++ < MOST_TRIED.bypass)
    .slice(0, MOST_TRIED.inAll);
}

/** Over HTTPS the prefix keeps a site at a neighbouring name from setting the cookie. */
export function cookieName(name: string, { scheme }: RequestLine): string {
  return scheme === "https" ? `__Host-${name}` : name;
}

/** A host-only cookie. Browsers take `SameSite=None` only over HTTPS or from loopback. */
export function setCookie(
  line: RequestLine,
  [name, value]: [string, string],
  seconds: number,
  isForFrames = false,
): string {
  const isSecure = line.scheme === "https";
  const crossesSites = isForFrames && (isSecure || isLoopback(unbracket(hostnameOf(line.host))));
  const reach = `SameSite=${crossesSites ? "None" : "Lax"}${isSecure || crossesSites ? "; Secure" : ""}`;
  return `${cookieName(name, line)}=${value}; Path=/; Max-Age=${seconds}; HttpOnly; ${reach}`;
}

export function scopeOf(
  { site, head }: AdmissionRequest,
  kind: PassScope["kind"],
  ...boundTo: string[]
): PassScope {
  return { kind, projectId: site.project.id, hostname: hostnameOf(head.line.host), boundTo };
}

/** Previews are same-site with each other, so a browser adds the cookie to a WebSocket or a fetch that another team's page makes. */
function isFromOtherTeam({ head, site, state }: AdmissionRequest): boolean {
  const page = head.header("origin")?.split("://")[1];
  const teamId = page && state.sites.teamAt(hostnameOf(page));
  return Boolean(teamId) && teamId !== site.project.teamId;
}

/** Gives passes and checks them. It goes by the real time, so that the test clock signs nobody out. */
export class Passes {
  /** Only genuine passes are kept, each with the settings that it was checked against. */
  private readonly verified = new LRUCache<
    string,
    { protection: Protection; host: string; expiresAtMs: number }
  >({ max: LIMITS.verifiedPasses });

  constructor(private readonly sealingKey: string) {}

  /** A `Set-Cookie` line. */
  issue(request: AdmissionRequest, kind: PassScope["kind"], boundTo: string, isForFrames = false) {
    const seconds = kind === "member" ? LIMITS.memberPassHours * 3600 : LIMITS.passDays * 86_400;
    const expiresAtMs = request.state.wallClock() + seconds * 1000;
    const pass = signPass(this.sealingKey, scopeOf(request, kind, boundTo), expiresAtMs);
    return setCookie(request.head.line, [PASS_COOKIE, pass], seconds, isForFrames);
  }

  isHeldBy(request: AdmissionRequest, protection: Protection, kind = ""): boolean {
    if (isFromOtherTeam(request)) return false;
    const nowMs = request.state.wallClock();
    return passesIn(request.head.header("cookie")).some(
      (pass) => pass.startsWith(kind) && this.expiry(request, protection, pass) > nowMs,
    );
  }

  private expiry(request: AdmissionRequest, protection: Protection, pass: string): number {
    const { host } = request.head.line;
    const known = this.verified.get(pass);
    if (known?.protection === protection && known.host === host) return known.expiresAtMs;
    const { member, password, secrets } = protection;
    const scopes = [
      ...(member ? [scopeOf(request, "member", member.version)] : []),
      ...(password ? [scopeOf(request, "password", password.version)] : []),
      ...secrets.map((secret) => scopeOf(request, "bypass", secret)),
    ];
    const expiresAtMs = Math.max(0, ...scopes.map((one) => passExpiry(this.sealingKey, one, pass)));
    // A copy, since a string that is cut from a request's head keeps all of that alive.
    if (expiresAtMs > 0)
      this.verified.set(Buffer.from(pass).toString(), { protection, host, expiresAtMs });
    return expiresAtMs;
  }
}

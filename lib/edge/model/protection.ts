/** A site's protection, made ready for `features/protection/`, and how its secrets are kept from all that follows. */

import { isSameSecret } from "@/lib/net/credentials";
import { unseal } from "@/lib/net/sealing";
import { AddressRanges } from "@/lib/protocol/http/address-ranges";
import { type HeaderMap, headerValue } from "@/lib/protocol/http/headers";
import { formatQuery, joinTarget, parseQuery, splitTarget } from "@/lib/protocol/http/url-text";
import type { ProjectConfig } from "@/lib/protocol/log/sites";
import {
  BYPASS_FIELD,
  covers,
  type DeploymentType,
  SET_COOKIE_FIELD,
  type SiteKind,
} from "@/lib/protocol/protection/names";

/** The methods that cover one site. */
export interface Protection {
  /** False for an open site whose project has bypass secrets. Tests send those to it too. */
  isOn: boolean;
  member?: { version: string };
  /** `hash` is absent if it was sealed under another key, and then no password is right. */
  password?: { version: string; hash: string | undefined };
  addresses?: { ranges: AddressRanges<{ value: string }>; isRequired: boolean };
  secrets: string[];
}

export function compileProtection(
  { protection: stored = {} }: ProjectConfig,
  kind: SiteKind,
  sealingKey: string,
): Protection | undefined {
  const covering = <Method extends { deploymentType: DeploymentType }>(method?: Method) =>
    method && covers(method.deploymentType, kind) ? method : undefined;
  const [member, password] = [covering(stored.sso), covering(stored.password)];
  const trusted = covering(stored.trustedIps);
  const secrets = (stored.bypass ?? []).flatMap(
    (one) => unseal(sealingKey, one.sealedSecret) ?? [],
  );
  const isOn = Boolean(member ?? password ?? trusted);
  if (!isOn && secrets.length === 0) return undefined;
  return {
    isOn,
    member,
    password: password && {
      version: password.version,
      hash: unseal(sealingKey, password.sealedHash),
    },
    addresses: trusted && {
      ranges: new AddressRanges(trusted.addresses, ({ value }) => value),
      isRequired: trusted.protectionMode === "additional" || !(member ?? password),
    },
    secrets,
  };
}

export function isBypassSecret({ secrets }: Protection, given: string | undefined): boolean {
  return given !== undefined && secrets.some((secret) => isSameSecret(given, secret));
}

export function isBypassField(name: string): boolean {
  return name === BYPASS_FIELD || name === SET_COOKIE_FIELD;
}

/** A target or a URL without the bypass's parameters. The others keep their bytes. */
export function withoutBypassQuery(target: string): string {
  if (!target.includes("-bypass")) return target;
  const { path, query } = splitTarget(target);
  const pairs = parseQuery(query);
  const kept = pairs.filter(({ name }) => !isBypassField(name));
  return kept.length === pairs.length ? target : joinTarget(path, formatQuery(kept));
}

/** Edits in place. A page that was opened with the secret in its URL sends that on as `Referer`. */
export function dropBypassHeaders(headers: HeaderMap): HeaderMap {
  delete headers[BYPASS_FIELD];
  delete headers[SET_COOKIE_FIELD];
  const referer = headerValue(headers, "referer");
  if (referer) headers.referer = withoutBypassQuery(referer);
  return headers;
}

const FOR_SHARED_CACHES =
  /^(?:[\w-]+-cache-control|surrogate-control|edge-control|x-accel-expires)$/;
const DIRECTIVE = /(?:[^,"]|"[^"]*")+/g;

/** Keeps a response out of any shared cache between the edge and the visitor, which would give it to anyone. */
export function markPrivate(headers: HeaderMap): void {
  for (const name in headers) if (FOR_SHARED_CACHES.test(name)) headers[name] = undefined;
  const kept = (headerValue(headers, "cache-control")?.match(DIRECTIVE) ?? [])
    .map((directive) => directive.trim())
    .filter((directive) => directive && !/^(?:public|private|s-maxage)\b/i.test(directive));
  headers["cache-control"] = ["private", ...kept].join(", ");
}

/** What is counted and logged of the firewall's work, and of who is asking. */

/** What a rule or an IP block did to a request, strongest first. `allow` is a rate limit that was not exceeded. */
export const FIREWALL_EFFECTS = [
  "deny",
  "rate_limit",
  "redirect",
  "bypass",
  "log",
  "allow",
] as const;
export type FirewallEffect = (typeof FIREWALL_EFFECTS)[number];

export const EFFECT_NAMES: Record<FirewallEffect, string> = {
  deny: "Denied",
  rate_limit: "Rate limited",
  redirect: "Redirected",
  bypass: "Bypassed",
  log: "Logged",
  allow: "Within the limit",
};

/** A rule or an IP block that matched a request. */
export interface FirewallMatch {
  id: string;
  action: FirewallEffect;
}

export type EffectCounts = Partial<Record<FirewallEffect, number>>;

export interface MatchCounts {
  actions: EffectCounts;
  lastAtMs: number;
}

export interface FirewallCounts {
  /** Each request that matched anything, once, by the strongest effect. */
  actions: EffectCounts;
  /** By the id of a rule or an IP block, busiest first. */
  matches: [id: string, MatchCounts][];
}

export interface ClientCounts {
  requests: number;
  /** Those that the firewall answered. */
  stopped: number;
}

export function strongestEffect(
  matches: readonly FirewallMatch[] = [],
): FirewallEffect | undefined {
  if (matches.length < 2) return matches[0]?.action;
  return FIREWALL_EFFECTS.find((effect) => matches.some(({ action }) => action === effect));
}

function stops({ action }: FirewallMatch): boolean {
  return action === "deny" || action === "rate_limit" || action === "redirect";
}

/** Whether the firewall answered a request itself, so that neither routing nor the cache saw it. */
export function isStopped({ firewall }: { firewall?: readonly FirewallMatch[] }): boolean {
  return firewall?.some(stops) ?? false;
}

export function sumOf(actions: EffectCounts): number {
  return Object.values(actions).reduce((sum, count) => sum + count, 0);
}

export function stoppedOf({ deny = 0, rate_limit = 0, redirect = 0 }: EffectCounts): number {
  return deny + rate_limit + redirect;
}

import type { Description } from "@/components/hooks/use-edit";
import { Badge, type Tone } from "@/components/ui/badge";
import { formatCount } from "@/components/ui/format";
import type { FirewallRule, IpBlock, Mitigation } from "@/lib/protocol/firewall/config";
import { ruleLines } from "@/lib/protocol/firewall/describe";
import type { Changed } from "@/lib/protocol/firewall/items";
import { ALL_HOSTS } from "@/lib/protocol/firewall/values";
import {
  EFFECT_NAMES,
  type EffectCounts,
  FIREWALL_EFFECTS,
} from "@/lib/protocol/traffic/firewall-counts";

export const ACTION_NAMES: Record<Mitigation["action"], string> = {
  deny: "Deny",
  rate_limit: "Rate limit",
  redirect: "Redirect",
  log: "Log",
  bypass: "Bypass",
};

export const ACTION_TONES: Record<Mitigation["action"] | "allow", Tone> = {
  deny: "bad",
  rate_limit: "warn",
  redirect: "accent",
  log: "neutral",
  bypass: "good",
  allow: "neutral",
};

export function ActionBadge({ action }: Pick<Mitigation, "action">) {
  return <Badge tone={ACTION_TONES[action]}>{ACTION_NAMES[action]}</Badge>;
}

/** Such as "3 rate limited, 100 within the limit". */
export function describeCounts(actions: EffectCounts): string {
  return FIREWALL_EFFECTS.flatMap((effect) => {
    const count = actions[effect];
    return count ? `${formatCount(count)} ${EFFECT_NAMES[effect].toLowerCase()}` : [];
  }).join(", ");
}

/** A rule or an IP block as a write expects to find it. */
export function unchanged<Value extends object>({ change: _, ...value }: Changed<Value>): Value {
  return value as Value;
}

export function describeHost(hostname: string): string {
  return hostname === ALL_HOSTS ? "All hosts" : hostname;
}

/** A whole rule or IP block, for a conflict. */
export function describeItem(item: FirewallRule | IpBlock): Description {
  if ("ip" in item) {
    const { ip, hostname, action, notes } = item;
    return { Address: ip, Host: describeHost(hostname), Action: ACTION_NAMES[action], Note: notes };
  }
  return {
    Name: item.name,
    ...(item.description && { Description: item.description }),
    State: item.active ? "Switched on" : "Switched off",
    Rule: ruleLines(item).join("\n"),
  };
}

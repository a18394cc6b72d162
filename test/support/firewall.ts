import { openFileStores } from "@/lib/net/file-store";
import { firewallRuleSchema, ipBlockSchema, liveFirewall } from "@/lib/protocol/firewall/config";
import { firewallFile } from "@/lib/protocol/firewall/file";

/** A rule with one group of conditions. `mitigate` may be an action's name. */
export function firewallRule(mitigate, ...conditions) {
  const action = { mitigate: typeof mitigate === "string" ? { action: mitigate } : mitigate };
  return { conditionGroup: [{ conditions }], action };
}

export const when = (type, op, value = undefined, more = {}) => ({ type, op, value, ...more });
export const ALWAYS = when("path", "pre", "/");

export function rateLimit(limit, more = {}, actionDuration = undefined) {
  return { action: "rate_limit", rateLimit: { window: 60, limit, ...more }, actionDuration };
}

/** What an edge would run. Ids and names may be left out. */
export function liveFirewallOf({ rules = [], ips = [], bypasses = [] }) {
  return liveFirewall(
    {
      firewallEnabled: true,
      rules: rules.map((rule, index) =>
        firewallRuleSchema.parse({ id: `rule_${index}`, name: `Rule ${index}`, ...rule }),
      ),
      ips: ips.map((block, index) => ipBlockSchema.parse({ id: `ip_${index}`, ...block })),
    },
    bypasses,
  );
}

/** The change that gives a project this firewall, once its file is in the edge's data folder. */
export async function firewallChange(dataFolder, projectId, config) {
  const live = liveFirewallOf(config);
  const store = openFileStores(dataFolder).redirectTables;
  const firewall = live ? await store.put([Buffer.from(firewallFile(live))]) : null;
  return { kind: "rules", rules: { projectId, firewall } };
}

/** A rule, with no id, for one path. */
export function pathRule(name, path, mitigate = { action: "deny" }) {
  const conditionGroup = [{ conditions: [{ type: "path", op: "eq", value: path }] }];
  return { name, active: true, conditionGroup, action: { mitigate } };
}

import { openFileStores } from "@/lib/net/file-store";
import { firewallRuleSchema, ipBlockSchema, liveFirewall } from "@/lib/protocol/firewall/config";

/** The change that gives a project this firewall, once its file is in the edge's data folder. Ids and names may be left out. */
export async function firewallChange(
  dataFolder,
  projectId,
  { rules = [], ips = [], bypasses = [] },
) {
  const live = liveFirewall(
    {
      firewallEnabled: true,
      rules: rules.map((rule, index) =>
        firewallRuleSchema.parse({ id: `rule_${index}`, name: `Rule ${index}`, ...rule }),
      ),
      ips: ips.map((block, index) => ipBlockSchema.parse({ id: `ip_${index}`, ...block })),
    },
    bypasses,
  );
  const store = openFileStores(dataFolder).redirectTables;
  const firewall = live ? await store.put([Buffer.from(JSON.stringify(live))]) : null;
  return { kind: "rules", rules: { projectId, firewall } };
}

/** A rule, with no id, for one path. */
export function pathRule(name, path, mitigate = { action: "deny" }) {
  const conditionGroup = [{ conditions: [{ type: "path", op: "eq", value: path }] }];
  return { name, active: true, conditionGroup, action: { mitigate } };
}

/** A firewall as it travels to the edges. Its IP blocks are sorted beforehand, since that would hold an edge up for a tenth of a second. */

import { AddressRanges } from "../http/address-ranges";
import type { LiveFirewall } from "./config";
import { Firewall, sortBlocks } from "./firewall";

export function firewallFile({ rules, ips, bypasses }: LiveFirewall): string {
  const { table } = sortBlocks(ips);
  const items = table.items.map(({ id, hostname, action }) => ({ id, hostname, action }));
  return JSON.stringify({ rules, bypasses, blocks: { ...table, items } });
}

export function readFirewallFile(text: string): Firewall {
  const { rules, bypasses, blocks } = JSON.parse(text);
  return new Firewall({ rules, bypasses, ips: [] }, AddressRanges.from(blocks));
}

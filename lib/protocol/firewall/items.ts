/** A firewall as one list, which is the form in which it is staged, compared and taken apart by author. */

import type { ListKind } from "../staging/apply-list-changes";
import type { ItemChange, ListItem, Row } from "../staging/diff-list";
import { mergeMembers } from "../staging/merge";
import { isSame } from "../text/same-json";
import type { FirewallConfig, FirewallRule, IpBlock } from "./config";
import { ALL_HOSTS } from "./values";

export type RuleItem = ListItem & {
  part: "rule";
  rule: Omit<FirewallRule, "id" | "name" | "active">;
};
export type IpItem = ListItem & { part: "ip"; block: IpBlock };
export type FirewallItem = RuleItem | IpItem | (ListItem & { part: "off" });

/** It is in the list while the firewall is off. No rule's id has a space. */
export const OFF = {
  part: "off",
  id: "firewall off",
  name: "Firewall off",
  enabled: true,
} as const;

export function ruleItem({ id, name, active, ...rule }: FirewallRule): RuleItem {
  return { part: "rule", id, name, enabled: active, rule };
}

export function ipItem(block: IpBlock): IpItem {
  const { id, ip, hostname } = block;
  const name = hostname === ALL_HOSTS ? ip : `${ip} on ${hostname}`;
  return { part: "ip", id, name, enabled: true, block };
}

export function ruleOf({ id, name, enabled, rule }: RuleItem): FirewallRule {
  return { id, name, active: enabled, ...rule };
}

/** The rules come first, so that a rule's index is the same in both forms. */
export function itemsOf({ firewallEnabled, rules, ips }: FirewallConfig): FirewallItem[] {
  return [...rules.map(ruleItem), ...ips.map(ipItem), ...(firewallEnabled ? [] : [OFF])];
}

export function configOf(items: FirewallItem[] = []): FirewallConfig {
  return {
    firewallEnabled: !items.some(({ part }) => part === "off"),
    rules: items.filter((item) => item.part === "rule").map(ruleOf),
    ips: items.filter((item) => item.part === "ip").map(({ block }) => block),
  };
}

const BLOCK_MEMBERS = ["ip", "hostname", "action", "notes"] as const;

export const FIREWALL_LIST: ListKind<FirewallItem> = {
  isOrdered: ({ part }) => part === "rule",
  isSame: (one, other) =>
    one.part === "ip" && other.part === "ip"
      ? BLOCK_MEMBERS.every((name) => one.block[name] === other.block[name])
      : isSame(one, other),
  bare(row) {
    if (row.part === "off") return OFF;
    return row.part === "ip" ? ipItem(row.block) : ruleItem(ruleOf(row));
  },
  merge(base, before, after) {
    if (base.part === "ip" && before.part === "ip" && after.part === "ip")
      return ipItem(mergeMembers(base.block, before.block, after.block));
    if (base.part === "rule" && before.part === "rule" && after.part === "rule")
      return ruleItem(mergeMembers(ruleOf(base), ruleOf(before), ruleOf(after)));
    return after;
  },
};

/** A rule or an IP block, with how it differs from another version's if it does. */
export type Changed<Value> = Value & { change?: ItemChange<Value> };

export interface FirewallDiff {
  firewallEnabled: boolean;
  /** Present if the firewall was switched on or off. */
  enabledChange?: Pick<ItemChange<never>, "authors">;
  /** Those that were removed come last. */
  rules: Changed<FirewallRule>[];
  ips: Changed<IpBlock>[];
}

function changed<Item extends FirewallItem, Value extends object>(
  row: Item & ItemChange<FirewallItem>,
  valueOfItem: (item: Item) => Value,
): Changed<Value> {
  if (!row.action) return valueOfItem(row);
  const { action, previousIndex, newIndex, follows, previousEnabled, authors } = row;
  const previous = row.previous?.part === row.part ? valueOfItem(row.previous as Item) : undefined;
  const change = { action, previousIndex, newIndex, follows, previousEnabled, previous, authors };
  return { ...valueOfItem(row), change };
}

/** The rows of a diff, in the config's own shapes. */
export function diffOf(rows: Row<FirewallItem>[]): FirewallDiff {
  const off = rows.find(({ part }) => part === "off");
  return {
    firewallEnabled: !off || off.action === "-",
    enabledChange: off?.action && { authors: off.authors },
    rules: rows.filter((row) => row.part === "rule").map((row) => changed(row, ruleOf)),
    ips: rows
      .filter((row) => row.part === "ip")
      .map((row) => changed(row, ({ block }: IpItem) => block)),
  };
}

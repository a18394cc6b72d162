/** One change to a firewall, in Vercel's form, and what it does to the list of items. */
import { z } from "zod";
import { projectInput } from "@/lib/control/accounts/teams/access";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
import { newId } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { firewallRuleSchema, ipBlockSchema } from "@/lib/protocol/firewall/config";
import {
  FIREWALL_LIST,
  type FirewallItem,
  type IpItem,
  ipItem,
  OFF,
  ruleItem,
  ruleOf,
} from "@/lib/protocol/firewall/items";
import { rangeKey } from "@/lib/protocol/firewall/ranges";
import { UNSUPPORTED } from "@/lib/protocol/firewall/unsupported";
import { LIMITS } from "@/lib/protocol/limits";
import { applyListChanges } from "@/lib/protocol/staging/apply-list-changes";
import type { Row } from "@/lib/protocol/staging/diff-list";
import { requireSeenPlace, seenOrderInput } from "../config/require-seen";
import { noLongerStaged } from "../config/version-transitions";

export const ruleValue = firewallRuleSchema.omit({ id: true });
export const blockValue = ipBlockSchema.omit({ id: true });

/** Whether a setting of one of Vercel's own rule sets, or of several, switches anything on. */
function switchesOn(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return Boolean(value);
  if ("active" in value) return value.active !== false;
  return Object.values(value).some(switchesOn);
}

/** A member that is accepted only while it leaves things off. */
export function offOnly(message: string) {
  return z
    .unknown()
    .refine((value) => !switchesOn(value), message)
    .optional();
}

export const scopeInput = z.object({
  ...projectInput,
  versionId: z
    .string()
    .optional()
    .describe(
      "The id of the version that you are editing. If there is another by now, the answer is 409",
    ),
});

/** The id of a new rule or IP block, if its author chooses one. */
export const givenId = {
  id: z
    .string()
    .regex(/^[\w.:-]{0,64}$/, "An id has only letters, digits, _, ., : and -, and at most 64.")
    .nullish(),
};

const itemId = z.string().min(1).max(256);

function change<const Action extends string[], Shape extends z.ZodRawShape>(
  actions: Action,
  shape: Shape,
) {
  return z.object({ ...scopeInput.shape, action: z.literal(actions), ...shape });
}

const seen = { id: itemId, ...expectedInput };

export const changeSchema = z.discriminatedUnion(
  "action",
  [
    change(["rules.insert"], { ...givenId, value: ruleValue }),
    change(["rules.update"], { ...seen, value: ruleValue }),
    change(["rules.priority"], { ...seen, value: z.int().min(0), expectedOrder: seenOrderInput }),
    change(["rules.remove", "ip.remove"], seen),
    change(["ip.insert"], { ...givenId, value: blockValue }),
    change(["ip.update"], { ...seen, value: blockValue }),
    change(["firewallEnabled"], { value: z.boolean() }),
    // The next three are Selvedge's own. The first replaces only the members that it is given.
    change(["rules.patch"], { ...seen, value: z.record(z.string(), z.unknown()) }),
    change(["ip.import"], { value: z.array(blockValue).min(1).max(LIMITS.firewallIpBlocks) }),
    change(["undo"], { ...seen, expectedOrder: seenOrderInput }),
    change(["crs.disable"], {}),
    change(["crs.update", "managedRules.update", "managedRuleGroup.update"], {
      value: offOnly(UNSUPPORTED.ruleSets),
    }),
    change(["botId.toggle"], { value: offOnly(UNSUPPORTED.botId) }),
    change(["ja3Enabled", "ja4Enabled"], { value: offOnly(UNSUPPORTED.types.ja4_digest) }),
    change(["logHeaders.update"], { value: offOnly(UNSUPPORTED.logHeaders) }),
  ],
  "Use rules.insert, rules.update, rules.remove, rules.priority, ip.insert, ip.update, ip.remove or firewallEnabled. Selvedge has no rule sets or shared conditions.",
);
export type FirewallChange = z.output<typeof changeSchema>;

export interface Edited {
  items: FirewallItem[];
  /** The item that was added or changed. */
  id?: string;
  movedId?: string;
}

/** The item as the API shows it. */
function shown(item: FirewallItem): object {
  return item.part === "rule" ? ruleOf(item) : item.part === "ip" ? item.block : {};
}

function requireSeen(item: FirewallItem, { change: _, ...expected }: Record<string, unknown> = {}) {
  requireUnchanged(`"${item.name}"`, expected, shown(item));
}

function find(
  items: FirewallItem[],
  { action, id, expected }: Extract<FirewallChange, { id: string }>,
): FirewallItem {
  const part = action.startsWith("ip.") ? "ip" : "rule";
  const item = items.find((one) => one.id === id && one.part === part);
  if (!item) {
    const what = part === "ip" ? "IP block" : "rule";
    throw new SelvedgeError(
      "not_found",
      `There is no ${what} "${id}". Someone may have removed it.`,
    );
  }
  requireSeen(item, expected);
  return item;
}

function freeId(items: FirewallItem[], prefix: string, given?: string | null): string {
  if (!items.some(({ id }) => id === given)) return given || newId(prefix);
  throw fieldError("conflict", "id", `A rule or an IP block already has the id "${given}".`);
}

export function blocksByRange(items: FirewallItem[]): Map<string, IpItem> {
  return new Map(
    items.filter((item) => item.part === "ip").map((one) => [rangeKey(one.block), one]),
  );
}

function requireNewRange(items: FirewallItem[], item: IpItem): IpItem {
  const other = blocksByRange(items.filter(({ id }) => id !== item.id)).get(rangeKey(item.block));
  if (other)
    throw fieldError("conflict", "value.ip", `There is already an IP block for ${other.name}.`);
  return item;
}

/** Takes one staged change back. */
function undo(
  live: FirewallItem[],
  diff: Row<FirewallItem>[],
  { id, expected, expectedOrder }: Extract<FirewallChange, { action: "undo" }>,
): FirewallItem[] {
  const row = diff.find((one) => one.id === (id === "firewallEnabled" ? OFF.id : id) && one.action);
  if (!row) throw noLongerStaged(`"${expected?.name ?? expected?.ip ?? id}"`);
  requireSeen(row, expected);
  const rules = diff.filter(({ part, action }) => part === "rule" && action !== "-");
  if (row.part === "rule") requireSeenPlace(expectedOrder, rules, row);
  return applyListChanges(FIREWALL_LIST, live, diff, (one) => one !== row).rules;
}

/** `diff` is how `items` differ from `live`. The rules stay at the head of the list. */
export function applyEdit(
  input: FirewallChange,
  items: FirewallItem[],
  live: FirewallItem[],
  diff: Row<FirewallItem>[],
): Edited {
  const ruleCount = items.filter(({ part }) => part === "rule").length;
  const replace = (old: FirewallItem, item: FirewallItem) => ({
    items: items.with(items.indexOf(old), item),
    id: item.id,
  });
  switch (input.action) {
    case "rules.insert": {
      const id = freeId(items, "rule", input.id);
      return { items: items.toSpliced(ruleCount, 0, ruleItem({ id, ...input.value })), id };
    }
    case "rules.update":
      return replace(find(items, input), ruleItem({ id: input.id, ...input.value }));
    case "rules.patch": {
      const old = find(items, input);
      const { value } = parseInput(z.object({ value: ruleValue }), {
        value: { ...shown(old), ...input.value },
      });
      return replace(old, ruleItem({ id: input.id, ...value }));
    }
    case "rules.priority": {
      const { id, value } = input;
      const item = find(items, input);
      requireSeenPlace(input.expectedOrder, items.slice(0, ruleCount), item);
      if (value >= ruleCount)
        throw fieldError("bad_request", "value", `Use a position from 0 to ${ruleCount - 1}.`);
      return {
        items: items.filter((one) => one !== item).toSpliced(value, 0, item),
        id,
        movedId: id,
      };
    }
    case "rules.remove":
    case "ip.remove":
      return { items: items.toSpliced(items.indexOf(find(items, input)), 1) };
    case "ip.insert": {
      const item = requireNewRange(
        items,
        ipItem({ id: freeId(items, "ip", input.id), ...input.value }),
      );
      return { items: [...items, item], id: item.id };
    }
    case "ip.update":
      return replace(
        find(items, input),
        requireNewRange(items, ipItem({ id: input.id, ...input.value })),
      );
    case "ip.import": {
      const known = new Set(blocksByRange(items).keys());
      const fresh = input.value.filter((block) => known.size < known.add(rangeKey(block)).size);
      return { items: [...items, ...fresh.map((block) => ipItem({ id: newId("ip"), ...block }))] };
    }
    case "firewallEnabled":
      return {
        items: [...items.filter(({ part }) => part !== "off"), ...(input.value ? [] : [OFF])],
      };
    case "undo":
      return { items: undo(live, diff, input), movedId: input.id };
    default:
      // It switches off something that was never on.
      return { items };
  }
}

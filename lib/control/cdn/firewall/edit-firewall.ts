import { z } from "zod";
import { type ProjectAccess, requireProject } from "@/lib/control/accounts/teams/access";
import { auditProject } from "@/lib/control/base/audit";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { newId } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { configOf, type FirewallItem, ipItem, itemsOf } from "@/lib/protocol/firewall/items";
import { rangeKey } from "@/lib/protocol/firewall/ranges";
import { UNSUPPORTED } from "@/lib/protocol/firewall/unsupported";
import type { EditResult } from "@/lib/protocol/firewall/views";
import { LIMITS } from "@/lib/protocol/limits";
import {
  authorOf,
  type Current,
  changedMeanwhile,
  publishAtOnce,
  type Scope,
} from "../config/version-transitions";
import { commitFirewall } from "./commit-firewall";
import {
  applyEdit,
  blocksByRange,
  blockValue,
  changeSchema,
  type Edited,
  givenId,
  offOnly,
  ruleValue,
  scopeInput,
} from "./edits";
import { forCaller, warningsOf } from "./read-firewall";
import { checkFirewall, createVersion, FIREWALL_STORE, replaceStaged } from "./version-store";
import { FIREWALL_CREDITS, NO_VERSION, type StoredFirewall, toVersion } from "./versions";

/** What an edit left. It is not masked, and may be megabytes, so give a client `briefly` or Vercel's shape of it. */
export interface Outcome extends Current<StoredFirewall> {
  project: ProjectAccess;
  /** The rule or IP block that was added or changed. */
  id?: string;
  /** How many items the edit changed. */
  count: number;
}

function briefly(operation: (ctx: Context, raw: unknown) => Promise<Live<Outcome>>) {
  return async (ctx: Context, raw: unknown): Promise<Live<EditResult>> => {
    const { value, pending } = await operation(ctx, raw);
    const { project, id, count, live, staged = live } = value;
    const warnings = forCaller(ctx, project, warningsOf(ctx, staged?.rules));
    return { value: { id, count, version: toVersion(staged), warnings }, pending };
  };
}

async function requireVersion(
  { tx, project }: Scope<StoredFirewall>,
  base: StoredFirewall | undefined,
  seenId?: string,
) {
  if (seenId !== undefined && seenId !== (base ?? NO_VERSION).id)
    throw await changedMeanwhile(tx, "firewall", project.id);
}

export const firewallChangeInput = changeSchema;

/** Stages one change. Edits are serialised, and each starts from the last, so none is lost. */
export async function stageChange(ctx: Context, raw: unknown): Promise<Live<Outcome>> {
  const input = parseInput(firewallChangeInput, raw);
  const project = await requireProject(ctx, input, "firewall:stage");
  return commitFirewall(ctx, project, "draft", async (scope) => {
    const { tx, current } = scope;
    const base = current.staged ?? current.live;
    await requireVersion(scope, base, input.versionId);
    const earlier = FIREWALL_CREDITS.stagedDiff(current);
    const { items, id, movedId } = applyEdit(
      input,
      base?.rules ?? [],
      current.live?.rules ?? [],
      earlier,
    );
    checkFirewall(items);
    const { credits, details } = FIREWALL_CREDITS.creditEdit(
      current,
      earlier,
      items,
      authorOf(ctx),
      movedId,
    );
    if (details.count === 0) return { ...current, project, id, count: 0 };
    const staged = await replaceStaged(scope, {
      rules: items,
      credits,
      authorName: ctx.actor.name,
    });
    await auditProject(tx, ctx, project, "firewall.stage", details);
    return { live: current.live, staged, project, id, count: details.count };
  });
}

export const editFirewall = briefly(stageChange);

/** Publishes an edit of the live version. The staged changes stay staged, over the new one. */
async function editLive(
  ctx: Context,
  input: z.output<typeof scopeInput>,
  edit: (live: FirewallItem[], staged: FirewallItem[]) => Edited,
): Promise<Live<Outcome>> {
  const project = await requireProject(ctx, input, "firewall:publish");
  return commitFirewall(ctx, project, "edges", async (scope) => {
    const { live, staged } = scope.current;
    await requireVersion(scope, live, input.versionId);
    const { items, id, movedId } = edit(live?.rules ?? [], staged?.rules ?? []);
    checkFirewall(items);
    const { credits, details } = FIREWALL_CREDITS.creditEdit(
      { live },
      [],
      items,
      authorOf(ctx),
      movedId,
    );
    // The order of IP blocks decides nothing, but Terraform must read back the one that it wrote.
    const orderOf = (list?: FirewallItem[]) =>
      configOf(list)
        .ips.map((one) => one.id)
        .join();
    if (live && details.count === 0 && orderOf(items) === orderOf(live.rules))
      return { live, project, id, count: 0 };
    const version = await publishAtOnce(FIREWALL_STORE, scope, () =>
      createVersion(scope, { rules: items, credits, authorName: ctx.actor.name }),
    );
    await auditProject(scope.tx, ctx, project, "firewall.apply", { ...details, id: version.id });
    return { live: version, project, id, count: details.count };
  });
}

/** Makes one change live at once. */
export async function applyChange(ctx: Context, raw: unknown): Promise<Live<Outcome>> {
  const input = parseInput(firewallChangeInput, raw);
  return editLive(ctx, input, (live) => applyEdit(input, live, live, live));
}

export const editLiveFirewall = briefly(applyChange);

export const blockAddressInput = scopeInput.extend(blockValue.omit({ action: true }).shape);

/** Denies an address or a range at once, and publishes nothing else. */
export const blockAddress = briefly(async (ctx, raw) => {
  const { ip, hostname, notes, ...input } = parseInput(blockAddressInput, raw);
  return editLive(ctx, input, (live, staged) => {
    if (!configOf(live).firewallEnabled)
      throw new SelvedgeError(
        "conflict",
        "The firewall is off, so a block would do nothing. Switch it on and publish first.",
      );
    // If the draft blocks it too, the two are one block, and that change is no longer staged.
    const key = rangeKey({ ip, hostname });
    const drafted = blocksByRange(staged).get(key);
    const isNew = drafted && !live.some(({ id }) => id === drafted.id);
    const known = blocksByRange(live).get(key) ?? (isNew ? drafted : undefined);
    const block = { id: newId("ip"), ip, hostname, ...known?.block };
    const item = ipItem({ ...block, action: "deny", notes: notes ?? block.notes });
    const index = live.findIndex(({ id }) => id === item.id);
    return { items: index < 0 ? [...live, item] : live.with(index, item), id: item.id };
  });
});

export const putFirewallInput = scopeInput.extend({
  firewallEnabled: z.boolean(),
  rules: z.array(ruleValue.extend(givenId)).max(LIMITS.firewallRules).nullish(),
  ips: z.array(blockValue.extend(givenId)).max(LIMITS.firewallIpBlocks).nullish(),
  crs: offOnly(UNSUPPORTED.ruleSets),
  managedRules: offOnly(UNSUPPORTED.ruleSets),
  rulesets: offOnly(UNSUPPORTED.types.ruleset),
  conditions: offOnly(UNSUPPORTED.types.shared_condition),
  botIdEnabled: offOnly(UNSUPPORTED.botId),
  logHeaders: offOnly(UNSUPPORTED.logHeaders),
  isMasked: offOnly(
    "This config's addresses were cut to their networks when it was read. Read it again as someone who may edit the firewall.",
  ),
});

/** Replaces the live firewall at once. */
export async function putFirewall(ctx: Context, raw: unknown): Promise<Live<Outcome>> {
  const input = parseInput(putFirewallInput, raw);
  const [rules, ips] = [input.rules ?? [], input.ips ?? []];
  const given = [...rules, ...ips].flatMap(({ id }) => id || []);
  const taken = new Set(given);
  if (taken.size < given.length)
    throw fieldError("bad_request", "rules", "Two rules or IP blocks have the same id.");

  return editLive(ctx, input, (live) => {
    // What comes with no id keeps that of its namesake, and so its counts and the staged changes to it.
    const idFor = (prefix: string, namesake?: FirewallItem) => {
      const id = namesake && !taken.has(namesake.id) ? namesake.id : newId(prefix);
      taken.add(id);
      return id;
    };
    const named = (name: string) =>
      live.find((one) => one.part === "rule" && one.name === name && !taken.has(one.id));
    const blocks = blocksByRange(live);
    const items = itemsOf({
      firewallEnabled: input.firewallEnabled,
      rules: rules.map(({ id, ...rule }) => ({
        id: id || idFor("rule", named(rule.name)),
        ...rule,
      })),
      ips: ips.map(({ id, ...block }) => ({
        id: id || idFor("ip", blocks.get(rangeKey(block))),
        ...block,
      })),
    });
    return { items };
  });
}

/** Vercel's Protection Bypass for Automation. Only those who may change a project see its secrets. */
import { z } from "zod";
import {
  callerRefusal,
  LOOK_UP,
  type ProjectAccess,
  projectInput,
  projectScopeInput,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { randomLabel } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { seal, unseal } from "@/lib/net/sealing";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { noteInput } from "@/lib/protocol/protection/config";
import { BYPASS_VARIABLE } from "@/lib/protocol/protection/names";
import { changeProject } from "../config/edge-config";
import { readProtection, writeProtection } from "./stored-protection";

interface Bypass {
  createdAt: number;
  createdBy: string;
  /** Whether it is the one that apps get in their environment. Exactly one is. */
  isEnvVar: boolean;
  note?: string;
}

export interface BypassSecrets {
  /** By secret. */
  protectionBypass: Record<string, Bypass & { scope: "automation-bypass" }>;
}

/** One that was sealed under another key lets nobody in, and is left out. */
async function openSecrets({ settings }: Context, tx: Transaction, projectId: string) {
  const secrets = new Map<string, Bypass>();
  for (const { sealedSecret, ...bypass } of (await readProtection(tx, projectId)).bypass ?? []) {
    const secret = unseal(settings.sealingKey, sealedSecret);
    if (secret) secrets.set(secret, bypass);
  }
  return secrets;
}

function shown(secrets: Map<string, Bypass>): BypassSecrets {
  const scope = "automation-bypass" as const;
  const entries = [...secrets].map(([secret, bypass]) => [secret, { ...bypass, scope }] as const);
  return { protectionBypass: Object.fromEntries(entries) };
}

function mayEdit({ actor }: Context, { team }: ProjectAccess): boolean {
  return !callerRefusal(actor, team, "project:write");
}

export async function listBypassSecrets(ctx: Context, raw: unknown): Promise<BypassSecrets> {
  const { id } = await requireProject(ctx, parseInput(projectScopeInput, raw), "project:write");
  return shown(await openSecrets(ctx, ctx.db, id));
}

/** The member that Vercel's clients look for in a project, if the caller may see it. */
export async function visibleSecrets(ctx: Context, raw: unknown): Promise<Partial<BypassSecrets>> {
  const project = await requireProject(ctx, parseInput(projectScopeInput, raw), LOOK_UP);
  return mayEdit(ctx, project) ? shown(await openSecrets(ctx, ctx.db, project.id)) : {};
}

/** A project may be sent back as it was read. Any other list of secrets would be believed to add or revoke one. */
export async function requireSameSecrets(ctx: Context, projectId: string, raw: unknown) {
  const sent = (raw as Partial<BypassSecrets>).protectionBypass;
  if (!sent) return;
  const own = await openSecrets(ctx, ctx.db, projectId);
  const names = Object.keys(sent);
  if (names.length === own.size && names.every((secret) => own.has(secret))) return;
  const message =
    "These are not the project's bypass secrets. Leave `protectionBypass` out, and change them at /v1/projects/{project}/protection-bypass.";
  throw fieldError("bad_request", "protectionBypass", message);
}

/** The variable in which an app or a test finds the secret, if there is one that the caller may see. */
export async function bypassEnvironment(
  ctx: Context,
  project: ProjectAccess,
): Promise<Record<string, string>> {
  const secrets = mayEdit(ctx, project) ? await openSecrets(ctx, ctx.db, project.id) : [];
  const [secret] = [...secrets].find(([, { isEnvVar }]) => isEnvVar) ?? [];
  return secret ? { [BYPASS_VARIABLE]: secret } : {};
}

const secretInput = z.string().regex(/^[a-zA-Z0-9]{32}$/, "A secret is 32 letters and digits.");

export const updateBypassInput = z.object({
  ...projectInput,
  generate: z
    .strictObject({ secret: secretInput.optional(), note: noteInput.optional() })
    .optional()
    .describe("With none of the three members, a secret is generated"),
  revoke: z.strictObject({ secret: secretInput, regenerate: z.boolean() }).optional(),
  update: z
    .strictObject({
      secret: secretInput,
      isEnvVar: z.boolean().optional(),
      note: noteInput.optional(),
    })
    .optional(),
});

/** Revokes, generates and updates, in that order. A revoked secret's cookies end with it. */
export async function updateBypassSecrets(
  ctx: Context,
  raw: unknown,
): Promise<Live<BypassSecrets>> {
  const { revoke, update, ...input } = parseInput(updateBypassInput, raw);
  const generate = input.generate ?? (revoke || update ? undefined : {});
  const project = await requireProject(ctx, input, "project:write");

  return changeProject(ctx, project, "project.bypass", async (tx) => {
    const secrets = await openSecrets(ctx, tx, project.id);
    const find = (secret: string) => {
      const found = secrets.get(secret);
      if (found) return found;
      throw new SelvedgeError("not_found", "The project has no such bypass secret.");
    };
    const add = (kept: Pick<Bypass, "note" | "isEnvVar">, secret = randomLabel(32)) => {
      if (secrets.has(secret))
        throw fieldError("conflict", "generate", "The project has this secret already.");
      if (secrets.size >= LIMITS.bypassSecrets) {
        const message = `A project has at most ${LIMITS.bypassSecrets} bypass secrets. Revoke one first.`;
        throw new SelvedgeError("bad_request", message);
      }
      secrets.set(secret, { ...kept, createdAt: Date.now(), createdBy: ctx.actor.userId });
    };

    if (revoke) {
      const revoked = find(revoke.secret);
      secrets.delete(revoke.secret);
      if (revoke.regenerate) add(revoked);
    }
    if (generate) add({ note: generate.note || undefined, isEnvVar: false }, generate.secret);
    if (update) {
      const updated = find(update.secret);
      if (update.note !== undefined) updated.note = update.note || undefined;
      if (update.isEnvVar === false && updated.isEnvVar) {
        const message = `One secret must be ${BYPASS_VARIABLE}. Set isEnvVar on another instead.`;
        throw fieldError("bad_request", "update", message);
      }
      if (update.isEnvVar) for (const one of secrets.values()) one.isEnvVar = one === updated;
    }
    const all = [...secrets.values()];
    if (all[0] && !all.some(({ isEnvVar }) => isEnvVar)) all[0].isEnvVar = true;

    const { sealingKey } = ctx.settings;
    const bypass = [...secrets].map(([secret, one]) => ({
      ...one,
      sealedSecret: seal(sealingKey, secret),
    }));
    await writeProtection(tx, project.id, { ...(await readProtection(tx, project.id)), bypass });
    const verbs = [
      revoke && (revoke.regenerate ? "replaced" : "revoked"),
      generate && "added",
      update && "updated",
    ];
    return { value: shown(secrets), details: { verbs: verbs.flatMap((verb) => verb ?? []) } };
  });
}

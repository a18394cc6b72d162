import type { Actor, Context } from "./context";
import type { Transaction } from "./db/client";

type Detail = string | number | boolean | null | undefined | string[];

/** The verbs of each kind of action. One that is added here does not compile until `summarize.ts` has its sentence. */
export const AUDITED = {
  account: ["connect", "password", "recover", "rename", "sign-in", "sign-out", "verify"],
  billing: ["set-card"],
  cache: ["delete", "delete-entry", "invalidate", "warm"],
  certificate: ["issue", "remove", "renew", "request", "upload"],
  credit: ["buy", "cancel", "end-top-up", "set-top-up"],
  deployment: ["create", "delete", "promote", "rollback", "update-origins"],
  domain: ["add", "lose", "remove", "update", "verify"],
  edge: ["join", "remove"],
  env: ["pull"],
  firewall: ["add-bypass", "apply", "discard", "promote", "remove-bypass", "restore", "stage"],
  integration: [
    "change-plan",
    "check",
    "delete",
    "disable",
    "enable",
    "install",
    "register",
    "rotate-secret",
    "uninstall",
    "update",
  ],
  invitation: ["create", "revoke"],
  invoice: ["pay"],
  member: ["join", "leave", "remove", "role"],
  project: ["bypass", "create", "delete", "update", "withdraw-credentials"],
  redirects: ["discard", "promote", "restore", "stage"],
  resource: [
    "connect",
    "create",
    "disconnect",
    "offer",
    "remove",
    "rotate-secrets",
    "transfer",
    "update",
    "withdraw-offers",
  ],
  rules: ["discard", "promote", "restore", "stage"],
  "signing-key": ["rotate"],
  simulation: ["end-fault", "fault", "traffic"],
  team: ["create", "delete", "update"],
  token: ["create", "revoke"],
  variable: ["add", "remove", "update"],
  webhook: ["create", "delete", "resend", "rotate-secret", "test", "update"],
} as const;

export type AuditKind = keyof typeof AUDITED;
export type AuditVerb<Kind extends AuditKind> = (typeof AUDITED)[Kind][number];
export type AuditAction = { [Kind in AuditKind]: `${Kind}.${AuditVerb<Kind>}` }[AuditKind];

export interface AuditEntry {
  action: AuditAction;
  /** Absent for what concerns a person alone, such as their tokens. */
  teamId?: string;
  projectId?: string;
  details: Record<string, Detail>;
}

/** The columns that say who did something. */
export function actorColumns({ userId, name, via, tokenName }: Actor) {
  return { actorId: userId, actorName: name, via, tokenName };
}

/** Records an action in the transaction that performs it. */
export async function audit(tx: Transaction, { actor }: Context, entry: AuditEntry): Promise<void> {
  await tx.auditEvent.create({
    data: { ...entry, ...actorColumns(actor), address: actor.address },
  });
}

/** `audit`, for an action on a project. */
export function auditProject(
  tx: Transaction,
  ctx: Context,
  { id, team }: { id: string; team: { id: string } },
  action: AuditEntry["action"],
  details: AuditEntry["details"] = {},
): Promise<void> {
  return audit(tx, ctx, { action, teamId: team.id, projectId: id, details });
}

import { lockProject, type ProjectAccess } from "@/lib/control/accounts/teams/project-access";
import type { AuditEntry } from "@/lib/control/base/audit";
import { auditProject } from "@/lib/control/base/audit";
import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { projectChange } from "./edge-config";

/** Runs `work` under the project's lock, audits it, and tells the edges of the project as it then is. */
export function changeProject<Value>(
  ctx: Context,
  project: ProjectAccess,
  action: AuditEntry["action"],
  work: (tx: Transaction) => Promise<{ value: Value; details: AuditEntry["details"] }>,
): Promise<Live<Value>> {
  return commitChanges(ctx, async (tx, append) => {
    await lockProject(tx, project);
    const { value, details } = await work(tx);
    await auditProject(tx, ctx, project, action, details);
    await append(await projectChange(tx, project.id));
    return value;
  });
}

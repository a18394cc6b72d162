/** Reads and writes `Project.protection`, for operations that have checked the caller's access. */
import { nodesLacking, requireGuard } from "@/lib/control/base/changes/require-guard";
import type { Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { randomLabel } from "@/lib/control/base/ids";
import { hashPassword } from "@/lib/net/passes";
import { seal } from "@/lib/net/sealing";
import { fieldError } from "@/lib/protocol/errors";
import type { Change } from "@/lib/protocol/log/changes";
import {
  type ProtectionInput,
  type StoredProtection,
  storedProtectionSchema,
} from "@/lib/protocol/protection/config";
import { describeProtection, type ProtectionSettings } from "@/lib/protocol/protection/names";
import { projectChange } from "../config/edge-config";
import { isLocalInstall } from "../deployments/origin-host";

const newVersion = () => randomLabel(16);

export async function readProtection(tx: Transaction, id: string): Promise<StoredProtection> {
  const row = await tx.project.findUniqueOrThrow({ where: { id }, select: { protection: true } });
  return storedProtectionSchema.parse(row.protection);
}

export async function writeProtection(tx: Transaction, id: string, protection: StoredProtection) {
  await tx.project.update({ where: { id }, data: { protection } });
}

export function protectionSettings(stored: unknown): ProtectionSettings {
  const { sso, password, trustedIps } = storedProtectionSchema.parse(stored);
  return {
    ssoProtection: sso ? { deploymentType: sso.deploymentType } : null,
    passwordProtection: password ? { deploymentType: password.deploymentType } : null,
    trustedIps: trustedIps ?? null,
  };
}

/** A public install protects a new project's previews, unless an upgrade is under way and some edge could not. */
export async function firstProtection(services: Services): Promise<ProtectionInput> {
  if (isLocalInstall(services.settings)) return {};
  const isUpgrading = (await nodesLacking(services.db, services, "protection")).length > 0;
  return isUpgrading ? {} : { ssoProtection: { deploymentType: "preview" } };
}

/**
 * Hashes any password, which is too slow to do under a lock. The result makes the change: call it under the
 * project's lock and after all others. It returns the change in words, for the activity log.
 */
export async function prepareProtection(services: Services, input: ProtectionInput) {
  const { ssoProtection: sso, passwordProtection: password, trustedIps } = input;
  const newHash =
    password?.password && seal(services.settings.sealingKey, await hashPassword(password.password));

  return async (tx: Transaction, projectId: string): Promise<string[]> => {
    const words = Object.entries(describeProtection(input)).map((pair) => pair.join(": "));
    if (words.length === 0) return [];
    const stored = await readProtection(tx, projectId);
    if (sso === null) stored.sso = undefined;
    else if (sso && sso.deploymentType !== stored.sso?.deploymentType)
      stored.sso = { ...sso, version: newVersion() };

    if (password === null) stored.password = undefined;
    else if (password && (newHash || password.deploymentType !== stored.password?.deploymentType)) {
      const sealedHash = newHash || stored.password?.sealedHash;
      if (!sealedHash)
        throw fieldError("bad_request", "passwordProtection", "Enter a password. None is set yet.");
      const { deploymentType } = password;
      stored.password = { deploymentType, sealedHash, version: newVersion() };
    }

    if (trustedIps !== undefined) stored.trustedIps = trustedIps ?? undefined;
    await writeProtection(tx, projectId, stored);
    if (sso || password || trustedIps) await requireGuard(tx, services, "protection");
    return newHash ? [...words, "a new password is set"] : words;
  };
}

/** Withdraws the pass of every member, since an edge cannot tell whose is whose. Those who stay sign in again. */
export async function withdrawMemberPasses(tx: Transaction, teamId: string): Promise<Change[]> {
  const select = { id: true, protection: true };
  const changes: Change[] = [];
  for (const { id, protection } of await tx.project.findMany({ where: { teamId }, select })) {
    const stored = storedProtectionSchema.parse(protection);
    if (!stored.sso) continue;
    await writeProtection(tx, id, { ...stored, sso: { ...stored.sso, version: newVersion() } });
    changes.push(await projectChange(tx, id));
  }
  return changes;
}

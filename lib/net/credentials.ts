/** Credentials that are signed and not stored, so that an edge can check them with no database. */
import { createHmac, timingSafeEqual } from "node:crypto";
import type { AppScope } from "@/lib/protocol/api/apps";
import { APP_ENVIRONMENTS } from "@/lib/protocol/log/environments";

/** Compares in constant time, so that the time taken gives away nothing but the length. */
export function isSameSecret(given: string, expected: string): boolean {
  const [one, other] = [Buffer.from(given), Buffer.from(expected)];
  return one.length === other.length && timingSafeEqual(one, other);
}

/** An app's credential. Raising the project's `version` withdraws every one that was made before. */
export function appCredential(key: string, scope: AppScope, version: number): string {
  const subject = `app.${scope.projectId}.${scope.environment}`;
  const signature = createHmac("sha256", key).update(`${subject}.${version}`).digest("base64url");
  return `${subject}.${signature}`;
}

/** The project and environment of a credential, if it is genuine and its project still honours it. */
export function verifyAppCredential(
  key: string,
  credential: string,
  versionOf: (projectId: string) => number | undefined,
): AppScope | undefined {
  const [, projectId = "", named] = credential.split(".");
  const environment = APP_ENVIRONMENTS.find((name) => name === named);
  const version = versionOf(projectId);
  if (!environment || version === undefined) return undefined;
  const scope = { projectId, environment };
  return isSameSecret(credential, appCredential(key, scope, version)) ? scope : undefined;
}

/** The `Authorization` by which one node of a cluster asks another. It is valid for this `subject` alone. */
export function nodeAuthorization(sealingKey: string, subject: string | Buffer): string {
  const key = createHmac("sha256", sealingKey).update("cluster").digest();
  return `Node ${createHmac("sha256", key).update(subject).digest("hex")}`;
}

export function isFromNode(sealingKey: string, subject: string | Buffer, given = ""): boolean {
  return isSameSecret(given, nodeAuthorization(sealingKey, subject));
}

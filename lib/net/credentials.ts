/** Credentials that are signed and not stored, so that an edge can check them with no database. */
import { createHmac, timingSafeEqual } from "node:crypto";
import type { AppScope } from "@/lib/protocol/api/apps";
import { APP_ENVIRONMENTS } from "@/lib/protocol/log/environments";

/**
 * An app's credential is signed rather than stored, so that an edge can check it with no database.
 * Raising the project's `version` withdraws every credential made before.
 */
export function appCredential(key: string, scope: AppScope, version: number): string {
  const subject = `app.${scope.projectId}.${scope.environment}`;
  const signature = createHmac("sha256", key).update(`${subject}.${version}`).digest("base64url");
  return `${subject}.${signature}`;
}

/** What a credential opens, if it is genuine and its project still honours it. */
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
  const expected = Buffer.from(appCredential(key, scope, version));
  const given = Buffer.from(credential);
  return given.length === expected.length && timingSafeEqual(given, expected) ? scope : undefined;
}

/** Shows that a request comes from a node of the cluster, and is good for this one subject. */
export function nodeAuthorization(sealingKey: string, subject: string | Buffer): string {
  const key = createHmac("sha256", sealingKey).update("cluster").digest();
  return `Node ${createHmac("sha256", key).update(subject).digest("hex")}`;
}

export function isFromNode(sealingKey: string, subject: string | Buffer, given = ""): boolean {
  const [one, other] = [Buffer.from(given), Buffer.from(nodeAuthorization(sealingKey, subject))];
  return one.length === other.length && timingSafeEqual(one, other);
}

/** What lets a visitor into a protected site. All of it can be checked by an edge with no database. */
import { createHmac, randomBytes, scrypt } from "node:crypto";
import { isSameSecret } from "./credentials";

/** What a pass or a sign-in code is good for. */
export interface PassScope {
  /** `code` is traded for a pass, and is none itself. */
  kind: "member" | "password" | "bypass" | "code";
  projectId: string;
  hostname: string;
  /** The method's version, or the bypass secret. A code has its browser's `state` too. */
  boundTo: string[];
}

export function signPass(sealingKey: string, scope: PassScope, expiresAtMs: number): string {
  const { kind, projectId, hostname, boundTo } = scope;
  const key = createHmac("sha256", sealingKey).update("protection").digest();
  const subject = JSON.stringify([kind, projectId, hostname, boundTo, expiresAtMs]);
  return `${kind}.${expiresAtMs}.${createHmac("sha256", key).update(subject).digest("base64url")}`;
}

/** When a pass ends, or zero if it was not signed for this scope. */
export function passExpiry(sealingKey: string, scope: PassScope, pass: string): number {
  const [kind, time] = pass.split(".", 2);
  const isGenuine =
    kind === scope.kind && isSameSecret(pass, signPass(sealingKey, scope, Number(time)));
  return isGenuine ? Number(time) : 0;
}

/** Takes 16 MB and some 50 ms, in the thread pool. The result starts with its salt. */
export function hashPassword(password: string, salt = randomBytes(16).toString("hex")) {
  return new Promise<string>((resolve, reject) =>
    scrypt(password.normalize("NFKC"), salt, 32, { N: 16_384, r: 8, p: 1 }, (error, key) =>
      error ? reject(error) : resolve(`${salt}:${key.toString("hex")}`),
    ),
  );
}

export async function isPassword(given: string, hash: string): Promise<boolean> {
  return isSameSecret(await hashPassword(given, hash.split(":")[0]), hash);
}

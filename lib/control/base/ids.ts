import { createHash, randomInt } from "node:crypto";
import { SECRET_PREFIX } from "@/lib/protocol/api/headers";

const LOWER = "abcdefghijklmnopqrstuvwxyz0123456789";
const MIXED = `${LOWER}ABCDEFGHIJKLMNOPQRSTUVWXYZ`;

function randomText(alphabet: string, length: number): string {
  return Array.from({ length }, () => alphabet[randomInt(alphabet.length)]).join("");
}

/** Vercel's CLI tells what an id names by its prefix. */
export function newId(prefix: string): string {
  return `${prefix}_${randomText(MIXED, 24)}`;
}

/** Random text that is valid in a host name. */
export function randomLabel(length: number): string {
  return randomText(LOWER, length);
}

/** 238 random bits, in the only characters that Vercel's CLI accepts in a token. */
export function newSecret(): string {
  return SECRET_PREFIX + randomText(MIXED, 40);
}

/** Secrets are too long to guess, so a fast hash protects them. */
export function hashSecret(secret: string): string {
  return createHash("sha256").update(secret).digest("hex");
}

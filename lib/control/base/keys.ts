import { hkdfSync, randomBytes } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { writePrivateFile } from "@/lib/net/disk";
import { SelvedgeError } from "@/lib/protocol/errors";

export const KEY_FILE = "secret.key";

/** What all other keys come from: `SELVEDGE_SECRET`, or else the data folder's key file. */
export interface RootKey {
  secret: string;
  isInFile: boolean;
}

export function findRootKey(folder: string, secret: string | undefined): RootKey | undefined {
  if (secret) return { secret, isInFile: false };
  const file = join(folder, KEY_FILE);
  if (!existsSync(file)) return undefined;
  const saved = readFileSync(file, "utf8").trim();
  if (saved) return { secret: saved, isInFile: true };
  throw new SelvedgeError(
    "conflict",
    `${file} is empty. Restore it, or delete it to make a new key.`,
  );
}

export function writeKeyFile(folder: string, secret = randomBytes(32).toString("hex")): RootKey {
  writePrivateFile(join(folder, KEY_FILE), `${secret}\n`);
  return { secret, isInFile: true };
}

export function deriveKey(secret: string, purpose: string): string {
  return Buffer.from(hkdfSync("sha256", secret, "selvedge", purpose, 32)).toString("hex");
}

export function deriveKeys({ secret }: RootKey) {
  return {
    authSecret: deriveKey(secret, "sessions"),
    inspectKey: deriveKey(secret, "inspection"),
    sealingKey: deriveKey(secret, "sealing"),
  };
}

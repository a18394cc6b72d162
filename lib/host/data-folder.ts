import { createHash, hkdfSync, randomBytes } from "node:crypto";
import { once } from "node:events";
import {
  existsSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { connect, createServer, type Server } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { errorCode, errorMessage, SelvedgeError } from "@/lib/protocol/errors";

/** Systems allow a socket's path little more than this. */
const MAX_SOCKET_PATH_BYTES = 100;
/** Taking over from a dead holder takes milliseconds, so an older claim was itself left by a crash. */
const TAKEOVER_MS = 5000;

function lockAddress(folder: string): string {
  const real = realpathSync(folder);
  const name = `selvedge-${createHash("sha256").update(real).digest("hex").slice(0, 24)}`;
  if (process.platform === "win32") return `\\\\.\\pipe\\${name}`;
  const inside = join(real, "lock");
  return Buffer.byteLength(inside) <= MAX_SOCKET_PATH_BYTES ? inside : join(tmpdir(), name);
}

async function bind(address: string): Promise<Server | undefined> {
  const server = createServer((socket) => socket.destroy());
  try {
    await once(server.listen(address), "listening");
    return server;
  } catch (error) {
    if (errorCode(error) === "EADDRINUSE") return undefined;
    throw error;
  }
}

async function isHeld(address: string): Promise<boolean> {
  const socket = connect(address);
  try {
    await once(socket, "connect");
    return true;
  } catch (error) {
    return errorCode(error) !== "ECONNREFUSED" && errorCode(error) !== "ENOENT";
  } finally {
    socket.destroy();
  }
}

/** Replaces the socket of a holder that died. The claim lets only one of several starts do so. */
async function takeOver(address: string, claim: string): Promise<Server | undefined> {
  const claimedAtMs = statSync(claim, { throwIfNoEntry: false })?.mtimeMs;
  if (claimedAtMs !== undefined && Date.now() - claimedAtMs > TAKEOVER_MS)
    rmSync(claim, { force: true });
  try {
    writeFileSync(claim, "", { flag: "wx" });
  } catch (error) {
    if (errorCode(error) === "EEXIST") return undefined;
    throw error;
  }
  try {
    if (await isHeld(address)) return undefined;
    rmSync(address, { force: true });
    return await bind(address);
  } finally {
    rmSync(claim, { force: true });
  }
}

/**
 * Makes the folder and locks it, and returns the function that unlocks it. The lock is a listening
 * socket because the system closes that however the process ends, and a process id can be reused.
 */
export async function lockDataFolder(folder: string): Promise<() => Promise<void>> {
  let lock: Server | undefined;
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const address = lockAddress(folder);
    lock = (await bind(address)) ?? (await takeOver(address, join(folder, "lock.claim")));
  } catch (error) {
    throw new SelvedgeError(
      "bad_request",
      `Cannot use ${folder} as the data folder: ${errorMessage(error)}`,
    );
  }
  if (!lock) {
    throw new SelvedgeError(
      "conflict",
      `Another Selvedge is already using the data folder ${folder}. Stop it, or choose another with --data.`,
    );
  }
  return () => new Promise((resolve) => lock.close(() => resolve()));
}

function readKeyFile(folder: string): string {
  const file = join(folder, "secret.key");
  if (!existsSync(file)) {
    writeFileSync(`${file}.new`, `${randomBytes(32).toString("hex")}\n`, {
      mode: 0o600,
      flush: true,
    });
    renameSync(`${file}.new`, file);
  }
  const key = readFileSync(file, "utf8").trim();
  if (!key)
    throw new SelvedgeError(
      "conflict",
      `${file} is empty. Restore it, or delete it to make a new key.`,
    );
  return key;
}

/** A key for each purpose, from `SELVEDGE_SECRET` or else the folder's key file. */
export function deriveKeys(
  folder: string,
  secret: string | undefined,
): { authSecret: string; inspectKey: string; sealingKey: string } {
  const root = secret ?? readKeyFile(folder);
  const derive = (purpose: string) =>
    Buffer.from(hkdfSync("sha256", root, "selvedge", purpose, 32)).toString("hex");
  return {
    authSecret: derive("sessions"),
    inspectKey: derive("inspection"),
    sealingKey: derive("sealing"),
  };
}

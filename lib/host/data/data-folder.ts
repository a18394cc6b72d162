/** The lock on a data folder. It is a listening socket, which the system closes however the process ends. */
import { createHash } from "node:crypto";
import { once } from "node:events";
import {
  mkdirSync,
  mkdtempSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { createServer, type RequestListener, type Server } from "node:http";
import { connect, Server as NetServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { listeningDescriptor } from "@/lib/net/node-internals";
import { errorCode, errorMessage, SelvedgeError } from "@/lib/protocol/errors";

/** Systems allow a socket's path little more than this, and cut a longer one short without a word. */
const MAX_SOCKET_PATH_BYTES = 100;
/** Taking over from a dead holder takes milliseconds, so an older claim was itself left by a crash. */
const TAKEOVER_MS = 5000;
const CLAIM_POLL_MS = 50;

export interface FolderLock {
  /** For a successor to inherit. */
  readonly descriptor: number;
  /** Has `handler` answer those who connect to the lock. Until then they get a 503. */
  serve(handler: RequestListener): void;
  /** Stops answering, and leaves the folder locked by the successor. */
  handOver(): void;
  release(): Promise<void>;
}

const fits = (path: string) => Buffer.byteLength(path) <= MAX_SOCKET_PATH_BYTES;

function nameOf(real: string): string {
  return `selvedge-${createHash("sha256").update(real).digest("hex").slice(0, 24)}`;
}

/** The socket is always in the folder. One with too long a path is reached through a temporary link. */
async function atAddress<Value>(folder: string, use: (address: string) => Promise<Value>) {
  const real = realpathSync(folder);
  if (process.platform === "win32") return use(`\\\\.\\pipe\\${nameOf(real)}`);
  if (fits(join(real, "lock"))) return use(join(real, "lock"));
  const parent = fits(join(tmpdir(), "selvedge-XXXXXX/data/lock")) ? tmpdir() : "/tmp";
  const passing = mkdtempSync(join(parent, "selvedge-"));
  try {
    symlinkSync(real, join(passing, "data"));
    return await use(join(passing, "data/lock"));
  } finally {
    rmSync(passing, { recursive: true });
  }
}

async function bind(address: string): Promise<Server | undefined> {
  const server = createServer();
  try {
    await once(server.listen(address), "listening");
    return server;
  } catch (error) {
    if (errorCode(error) === "EADDRINUSE") return undefined;
    throw error;
  }
}

async function reach(address: string): Promise<Socket | undefined> {
  const socket = connect(address);
  try {
    await once(socket, "connect");
    return socket;
  } catch (error) {
    if (errorCode(error) === "ECONNREFUSED" || errorCode(error) === "ENOENT") return undefined;
    throw error;
  }
}

function isHeld(address: string): Promise<boolean> {
  return reach(address).then(
    (socket) => Boolean(socket?.destroy()),
    () => true,
  );
}

/** Version 0.1 kept the lock of a folder with a long path in the temporary folder, and may still be running. */
async function isHeldOutside(folder: string): Promise<boolean> {
  const address = join(tmpdir(), nameOf(realpathSync(folder)));
  return process.platform !== "win32" && fits(address) && isHeld(address);
}

async function takeClaim(claim: string): Promise<void> {
  for (; ; await sleep(CLAIM_POLL_MS)) {
    const claimedAtMs = statSync(claim, { throwIfNoEntry: false })?.mtimeMs;
    if (claimedAtMs !== undefined && Math.abs(Date.now() - claimedAtMs) > TAKEOVER_MS)
      rmSync(claim, { force: true });
    try {
      return writeFileSync(claim, "", { flag: "wx" });
    } catch (error) {
      if (errorCode(error) !== "EEXIST") throw error;
    }
  }
}

/** Replaces the socket of a holder that died. The claim lets only one of several starts do so. */
async function takeOver(address: string, claim: string): Promise<Server | undefined> {
  await takeClaim(claim);
  try {
    if (await isHeld(address)) return undefined;
    rmSync(address, { force: true });
    return await bind(address);
  } finally {
    rmSync(claim, { force: true });
  }
}

async function takeLock(folder: string): Promise<Server | undefined> {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (await isHeldOutside(folder)) return undefined;
    return await atAddress(
      folder,
      async (address) => (await bind(address)) ?? takeOver(address, join(folder, "lock.claim")),
    );
  } catch (error) {
    throw new SelvedgeError(
      "bad_request",
      `Cannot use ${folder} as the data folder: ${errorMessage(error)}`,
    );
  }
}

/** Makes the folder and locks it. An `inherited` lock is still the predecessor's until it is served. */
export async function lockDataFolder(folder: string, inherited?: number): Promise<FolderLock> {
  const server = inherited === undefined ? await takeLock(folder) : createServer();
  if (!server) {
    throw new SelvedgeError(
      "conflict",
      `Another Selvedge is already using the data folder ${folder}. Stop it, or choose another with --data.`,
    );
  }
  const path = join(folder, "lock");
  // Closing removes the socket by the path that it was bound at, if this process bound it and that was no link.
  const removesItself = inherited === undefined && fits(join(realpathSync(folder), "lock"));
  let handle: RequestListener = (_request, response) => response.writeHead(503).end();
  server.on("request", (request, response) => handle(request, response));
  return {
    get descriptor() {
      return listeningDescriptor(server);
    },
    serve(handler) {
      handle = handler;
      if (!server.listening) server.listen({ fd: inherited });
    },
    handOver() {
      if (removesItself) renameSync(path, `${path}.kept`);
      NetServer.prototype.close.call(server);
      if (removesItself) renameSync(`${path}.kept`, path);
    },
    async release() {
      if (!server.listening) return;
      if (!removesItself) rmSync(path, { force: true });
      const closed = once(server.close(), "close");
      server.closeAllConnections();
      await closed;
    },
  };
}

/** A connection to the process that holds the lock, if one does. */
export function reachHolder(folder: string): Promise<Socket | undefined> {
  return atAddress(folder, reach);
}

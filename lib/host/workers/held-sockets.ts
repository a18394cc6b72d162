/**
 * The listening sockets that the host holds for its workers. It never accepts on them, so a connection
 * that comes while a worker is being replaced waits in the system's queue, and is not refused.
 */
import { spawn } from "node:child_process";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { closeSync, lstatSync, mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { EdgeOptions } from "@/lib/edge/model/options";
import { type Address, BACKLOG, listen, listenFailure } from "@/lib/net/listen";
import { type BoundSocket, bindSocket } from "@/lib/net/node-internals";
import { giveFolder, removeOwnFolder } from "@/lib/net/workers-folder";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";

/** A descriptor that is listening, and its port. */
export interface Listener {
  fd: number;
  port: number;
}

/** Those that the host was started with, as by a service manager. It binds any that is missing. */
export interface InheritedListeners {
  plain?: Listener;
  tls?: Listener;
  /** The workers' own sockets, which only an upgrade hands on. */
  peers?: { path: string; fd: number }[];
}

export interface Ports {
  port: number;
  tlsPort?: number;
}

/** Leaves room for a socket's name in the 104 bytes that some systems allow its path. */
const MAX_PARENT_BYTES = 40;

/** Node.js cannot listen without accepting, so a process that ends before its event loop begins does it. */
const LISTEN_AND_EXIT = `
  const servers = process.argv.slice(1).map((fd) =>
    require("node:net").createServer().listen({ fd: Number(fd) }, ${BACKLOG}));
  process.exit(servers.every((server) => server.listening) ? 0 : 1);`;

async function startListening(sockets: BoundSocket[]): Promise<void> {
  const child = spawn(
    process.execPath,
    ["-e", LISTEN_AND_EXIT, ...sockets.map((_socket, index) => String(3 + index))],
    {
      env: { ...process.env, NODE_OPTIONS: "" },
      stdio: ["ignore", "ignore", "ignore", ...sockets.map(({ fd }) => fd)],
    },
  );
  const [code] = await once(child, "exit");
  if (code !== 0)
    throw new SelvedgeError("conflict", "Cannot listen on the edge's ports. Are they in use?");
}

/** Removes the folders that a killed server left. The caller holds the data folder's lock. */
function removeLeftovers(prefix: string): void {
  for (const name of readdirSync(dirname(prefix))) {
    const path = join(dirname(prefix), name);
    if (path.startsWith(prefix) && lstatSync(path).uid === process.getuid?.())
      rmSync(path, { recursive: true, force: true });
  }
}

/** A folder that only this user can enter, in memory where the system has such a place. */
function makePrivateFolder(dataFolder: string): string {
  const { dev, ino } = statSync(dataFolder);
  const parents = ["/dev/shm", tmpdir(), "/tmp"];
  let failure: unknown;
  for (const parent of parents.filter((one) => Buffer.byteLength(one) <= MAX_PARENT_BYTES)) {
    const prefix = join(parent, `selvedge-${dev.toString(36)}-${ino.toString(36)}-`);
    try {
      removeLeftovers(prefix);
      return mkdtempSync(prefix);
    } catch (error) {
      failure = error;
    }
  }
  const message = `Cannot make a folder for the workers' sockets: ${errorMessage(failure)}`;
  throw new SelvedgeError("conflict", message);
}

/** For Windows, where the one worker binds the ports itself. It tries each, and so picks any that is 0. */
export async function findPorts(options: EdgeOptions): Promise<Ports> {
  const { host, port, portFlag = "--edge-port", tls } = options;
  const [plain, secure] = [createServer(), createServer()];
  try {
    return {
      port: await listen(plain, { host, port, flag: portFlag }),
      tlsPort: tls && (await listen(secure, { host, port: tls.port, flag: "--tls-port" })),
    };
  } finally {
    for (const server of [plain, secure]) server.close();
  }
}

export class HeldSockets {
  plain!: Listener;
  tls: Listener | undefined;
  /** One Unix socket for each worker's index. */
  readonly peers: { path: string; fd: number }[] = [];
  private readonly bound: BoundSocket[] = [];
  private inheritedPorts: Listener[] = [];
  private folder: string | undefined;

  /** Call `close` afterwards, even if this fails. */
  async open(options: EdgeOptions, workers: number, inherited: InheritedListeners): Promise<void> {
    const { host, port, portFlag = "--edge-port", tls } = options;
    this.plain = inherited.plain ?? (await this.bindPort({ host, port, flag: portFlag }));
    if (tls)
      this.tls =
        inherited.tls ?? (await this.bindPort({ host, port: tls.port, flag: "--tls-port" }));
    this.inheritedPorts = [inherited.plain ?? [], inherited.tls ?? []].flat();
    if (inherited.peers) {
      this.peers.push(...inherited.peers);
      this.folder = dirname(inherited.peers[0]?.path ?? "");
      return;
    }
    this.folder = makePrivateFolder(options.dataFolder);
    giveFolder(this.folder, process.pid);
    for (let index = 0; index < workers; index++) {
      const path = join(this.folder, `${index}.sock`);
      this.peers.push({ path, fd: this.keep(bindSocket({ path })).fd });
    }
    await startListening(this.bound);
  }

  /** Connections are refused once the workers have closed their own descriptors too. */
  closePorts(): void {
    for (const socket of this.bound) if (socket.port > 0) socket.close();
    for (const { fd } of this.inheritedPorts.splice(0)) closeSync(fd);
  }

  /** Names the host that removes the Unix sockets when it stops. */
  giveTo(hostPid: number): void {
    if (this.folder) giveFolder(this.folder, hostPid);
  }

  close(): void {
    // The Unix sockets close with the process. Closing one here would remove it from under a successor.
    this.closePorts();
    if (this.folder) removeOwnFolder(this.folder, process.pid);
  }

  private async bindPort(address: Address): Promise<Listener> {
    try {
      // Two sockets may be bound to one port for as long as neither listens.
      if (this.bound.some(({ port }) => port === address.port))
        throw Object.assign(new Error(), { code: "EADDRINUSE" });
      return this.keep(bindSocket({ ...(await lookup(address.host)), port: address.port }));
    } catch (error) {
      throw listenFailure(error, address);
    }
  }

  private keep(socket: BoundSocket): BoundSocket {
    this.bound.push(socket);
    return socket;
  }
}

import type { DialPolicy } from "@/lib/protocol/http/addresses";

export interface KeyPairFiles {
  certFile: string;
  keyFile: string;
}

/** An edge process's place among the workers of its node. */
export interface WorkerPlace {
  index: number;
  count: number;
  /** Each index's Unix socket. Their folder is private to this server, and goes when it stops. */
  peerSockets: string[];
  /** This index's socket, which is listening. A connection waits in it while the worker is replaced. Without it, the worker binds the path. */
  peerDescriptor?: number;
}

/** How one edge process runs. Unlike the snapshot, none of this changes while it does. */
export interface EdgeOptions {
  host: string;
  port: number;
  /** The flag that sets `port`, if it is not `--edge-port`. */
  portFlag?: string;
  /** `ticketKeys` are 48 bytes in hex. Workers that have the same ones resume each other's sessions. */
  tls?: { port: number; files: KeyPairFiles[]; ticketKeys?: string };
  /** Descriptors that are listening on those ports. Without them, it binds the ports itself. */
  listeners?: { plain: number; tls?: number };
  /** A lone worker has one too, since a reload overlaps it with its successor. Absent on Windows. */
  worker?: WorkerPlace;
  /** The first is the default. */
  regions: string[];
  /** Shared evenly between the regions. */
  cacheBytes: number;
  /** For visitors' connections. Absent, it follows from `cacheBytes`. */
  connectionBytes?: number;
  /** How many files and sockets the process may have open, if there is a limit. */
  descriptors?: number;
  /** How long an idle connection is kept. */
  keepAliveMs: number;
  /** For the disk tier, which all regions share. Without it, or at zero, there is none. */
  diskCacheBytes?: number;
  /** On disk, for optimised images, which all regions share. */
  imageCacheBytes: number;
  /** The Runtime Cache's quota for each project in each region. */
  runtimeCacheBytes: number;
  /** How long an origin may take to answer, and how long a body may stall in either direction. */
  originTimeoutMs: number;
  /** How long a visitor waits for the origin when an expired copy could stand in. Absent, it is 2 seconds. */
  staleWaitMs?: number;
  /** How many hits, and how many other requests, each project may log in a second. */
  logRate: number;
  /** A file that gets a line for every request, or `-` for stdout. */
  accessLog?: string;
  dialPolicy: DialPolicy;
  trustedProxies: string[];
  simulateLocations: boolean;
  /** MMDB files that give each client its real location. */
  geoipFiles?: string[];
  hsts: boolean;
  /** Where the control plane on this machine listens, if there is one. */
  controlUrl?: string;
  inspectKey: string;
  sealingKey: string;
  /** Holds the file stores. */
  dataFolder: string;
}

import { randomBytes } from "node:crypto";
import { type PoolFlags, readOriginFlags } from "@/lib/cli/commands/pool-flags";
import type { LocalConfig } from "@/lib/cli/deploy/read-config";
import type { Invocation } from "@/lib/cli/invocation";
import { invalidArguments } from "@/lib/cli/outcome";
import type { ServiceSettings } from "@/lib/control/base/context";
import type { EdgeOptions } from "@/lib/edge/model/options";
import { CACHE_PROFILES, type CacheProfile } from "@/lib/protocol/cache/profiles";
import { isAddress, isAddressRange, isLoopback, unbracket } from "@/lib/protocol/http/addresses";
import { parseOriginUrl } from "@/lib/protocol/http/url-text";
import { DEFAULT_REGIONS } from "@/lib/protocol/regions/regions";
import { REGION_NAME } from "@/lib/protocol/rpc/cluster";
import { parseBytes, parseDurationMs } from "@/lib/protocol/text/units";
import { readAccessLog } from "./access-log-settings";
import { type AccessSettings, readAccessSettings } from "./access-settings";
import { readAcmeSettings } from "./acme-settings";
import { readDnsSettings } from "./dns-settings";
import { type FrontDoorSettings, readFrontDoorSettings } from "./front-door-settings";
import { readWorkerSettings, type WorkerSettings } from "./worker-settings";

const MB = 1024 * 1024;
const DAY_MS = 86_400_000;
const MAX_REGIONS = 32;
const MIN_SECRET_LENGTH = 16;
const SIZE_RULE = "a size of 1MB or more, such as 512MB";
const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"];

export interface ClusterSettings {
  redisUrl: string;
  regionRedisUrl?: string;
  advertise?: string;
}

export interface Settings {
  dataFolder: string;
  /** Whether data from an older version is backed up before it is migrated. */
  upgradeBackup: boolean;
  host: string;
  /** The address on which `port` listens. */
  controlHost: string;
  port: number;
  publicUrl?: string;
  frontDoor: FrontDoorSettings;
  originUrl?: string;
  /** Set if there is more to it than `originUrl`. */
  pool?: PoolFlags;
  /** The `vercel.json` that goes with the origin. */
  config?: LocalConfig;
  /** Without it, the origin's project keeps the profile that it has. */
  profile?: CacheProfile;
  /** `if-new` runs the demo only where there is nothing else to serve. */
  demo: boolean | "if-new";
  /** Whether the demo, if it runs, gets made-up visitors. */
  demoTraffic: boolean;
  testClock: boolean;
  dev: boolean;
  runsEdge: boolean;
  edge: Omit<EdgeOptions, "inspectKey" | "sealingKey" | "dataFolder">;
  workers: WorkerSettings;
  databaseUrl?: string;
  cluster?: ClusterSettings;
  firstToken?: string;
  secret?: string;
  metricsToken?: string;
  logLevel: string;
  model?: ServiceSettings["model"];
  access: AccessSettings;
  acme?: ServiceSettings["acme"];
  dns: ServiceSettings["dns"];
}

function between(least: number, most: number, value: number | undefined): number | undefined {
  return value !== undefined && value >= least && value <= most ? value : undefined;
}

function upTo(most: number) {
  return (text: string) => (/^\d+$/.test(text) ? between(0, most, Number(text)) : undefined);
}

function readPort(invocation: Invocation, name: string): number | undefined {
  return invocation.parsed(name, "a port from 0 to 65535", upTo(65_535));
}

export function readDuration(invocation: Invocation, name: string): number | undefined {
  return invocation.parsed(name, "a duration from 1s to 1d", (text) =>
    between(1000, DAY_MS, parseDurationMs(text)),
  );
}

function readSize(text: string): number | undefined {
  return between(MB, Number.MAX_SAFE_INTEGER, parseBytes(text));
}

function readImageCacheVariable(): number {
  const bytes = readSize(process.env.SELVEDGE_IMAGE_CACHE_SIZE || "1GB");
  if (bytes === undefined)
    throw invalidArguments(`SELVEDGE_IMAGE_CACHE_SIZE must be ${SIZE_RULE}.`);
  return bytes;
}

function listOf(isValid: (item: string) => boolean, most = Number.POSITIVE_INFINITY) {
  return (text: string): string[] | undefined => {
    const items = [...new Set(text.split(",").map((item) => item.trim()))];
    return items.length <= most && items.every(isValid) ? items : undefined;
  };
}

/** `name` is the flag or the variable that gave the text. */
function readUrl(name: string, text: string | undefined): string | undefined {
  if (text === undefined) return undefined;
  const parsed = parseOriginUrl(text);
  if ("problem" in parsed) throw invalidArguments(`${name} is not valid. ${parsed.problem}`);
  return parsed.url;
}

function readSecret(name: string): string | undefined {
  const secret = process.env[name] || undefined;
  if (!secret || secret.length >= MIN_SECRET_LENGTH) return secret;
  throw invalidArguments(`${name} needs at least ${MIN_SECRET_LENGTH} characters.`);
}

function readModel(env: NodeJS.ProcessEnv): Settings["model"] {
  const url = readUrl("SELVEDGE_AI_URL", env.SELVEDGE_AI_URL || undefined);
  if (!url) return undefined;
  if (!env.SELVEDGE_AI_MODEL)
    throw invalidArguments("SELVEDGE_AI_URL needs SELVEDGE_AI_MODEL, the model's name.");
  return { url, name: env.SELVEDGE_AI_MODEL, key: env.SELVEDGE_AI_KEY || undefined };
}

export function readLogLevel(env: NodeJS.ProcessEnv): string {
  const logLevel = env.SELVEDGE_LOG_LEVEL || "warn";
  if (LOG_LEVELS.includes(logLevel)) return logLevel;
  throw invalidArguments(`SELVEDGE_LOG_LEVEL must be one of ${LOG_LEVELS.join(", ")}.`);
}

function readRedisUrl(name: string): string | undefined {
  const url = process.env[name] || undefined;
  if (!url || (/^rediss?:\/\/./.test(url) && URL.canParse(url))) return url;
  throw invalidArguments(`${name} must be a URL that starts with redis:// or rediss://.`);
}

export function readCluster(invocation: Invocation): ClusterSettings | undefined {
  const redisUrl = readRedisUrl("SELVEDGE_REDIS_URL");
  const advertise = invocation.parsed(
    "advertise",
    "an address or a host name, with no port",
    (text) => {
      const host = unbracket(text.trim());
      return isAddress(host) || /^[\w.-]+$/.test(host) ? host : undefined;
    },
  );
  if (!redisUrl) return undefined;
  return { redisUrl, regionRedisUrl: readRedisUrl("SELVEDGE_REGION_REDIS_URL"), advertise };
}

export function readHost(invocation: Invocation, option = "host", usual = "127.0.0.1"): string {
  // An empty host would mean every interface.
  const read = (text: string) => unbracket(text.trim()) || undefined;
  return invocation.parsed(option, "an address or a host name", read) ?? usual;
}

function readTls(invocation: Invocation): EdgeOptions["tls"] {
  const [certs, keys] = [invocation.list("tlsCert"), invocation.list("tlsKey")];
  const port = readPort(invocation, "tlsPort");
  if (certs.length !== keys.length || [...certs, ...keys].includes(""))
    throw invalidArguments("HTTPS needs both --tls-cert and --tls-key, once for each certificate.");
  if (certs.length === 0 && port === undefined && !invocation.flag("acme")) return undefined;
  const files = certs.map((cert, index) => ({
    certFile: invocation.path(cert),
    keyFile: invocation.path(keys[index] ?? ""),
  }));
  // Never stored or derived from the secret, since they would open recorded sessions of TLS 1.2.
  return { port: port ?? 4443, files, ticketKeys: randomBytes(48).toString("hex") };
}

/** A bare `DATABASE_URL` is never read: in a user's shell it is their app's. */
export function readStorageSettings(invocation: Invocation) {
  const databaseUrl = process.env.SELVEDGE_DATABASE_URL || undefined;
  if (databaseUrl && !/^postgres(ql)?:\/\//.test(databaseUrl)) {
    throw invalidArguments("SELVEDGE_DATABASE_URL must start with postgres:// or postgresql://.");
  }
  const secret = readSecret("SELVEDGE_SECRET");
  const folder = invocation.text("data") || ".selvedge";
  return { dataFolder: invocation.path(folder), databaseUrl, secret };
}

function readEnvironment(env: NodeJS.ProcessEnv) {
  return {
    metricsToken: readSecret("SELVEDGE_METRICS_TOKEN"),
    logLevel: readLogLevel(env),
    model: readModel(env),
    access: readAccessSettings(env),
    firstToken: env.SELVEDGE_TOKEN || undefined,
  };
}

export function readEdge(
  invocation: Invocation,
  host: string,
  portOption = "edgePort",
): Settings["edge"] {
  const ranges = (name: string) =>
    invocation.parsed(
      name,
      "addresses or CIDR ranges, separated by commas",
      listOf(isAddressRange),
    ) ?? [];
  const trustedProxies = ranges("trustedProxy");
  const allowPrivate = ranges("allowPrivate");
  // Behind a proxy, a loopback listener is as public as any other.
  const hosts = [host, readHost(invocation, "controlHost", host)];
  const isLocal = hosts.every(isLoopback) && trustedProxies.length === 0;
  const geoipFiles = invocation
    .parsed("geoip", "MMDB files, separated by commas", listOf(Boolean))
    ?.map((file) => invocation.path(file));
  const simulates = invocation.flag("simulateLocations") === true;
  if (geoipFiles && simulates)
    throw invalidArguments("--geoip gives real locations, so leave out --simulate-locations.");
  const regionNames = listOf((name) => REGION_NAME.test(name), MAX_REGIONS);
  return {
    host,
    port: readPort(invocation, portOption) ?? 4401,
    tls: readTls(invocation),
    regions:
      invocation.parsed(
        "regions",
        `up to ${MAX_REGIONS} short lower-case names, such as iad1,fra1`,
        regionNames,
      ) ?? DEFAULT_REGIONS,
    cacheBytes: invocation.parsed("cacheSize", SIZE_RULE, readSize) ?? 512 * MB,
    diskCacheBytes:
      invocation.parsed("diskCacheSize", `0, or ${SIZE_RULE}`, (text) =>
        text === "0" || parseBytes(text) === 0 ? 0 : readSize(text),
      ) ?? 10 * 1024 * MB,
    imageCacheBytes:
      invocation.parsed("imageCacheSize", SIZE_RULE, readSize) ?? readImageCacheVariable(),
    runtimeCacheBytes: invocation.parsed("runtimeCacheSize", SIZE_RULE, readSize) ?? 64 * MB,
    logRate: invocation.parsed("logRate", "a whole number up to 1000", upTo(1000)) ?? 100,
    accessLog: readAccessLog(invocation),
    connectionBytes: invocation.parsed("connectionMemory", SIZE_RULE, readSize),
    originTimeoutMs: readDuration(invocation, "originTimeout") ?? 120_000,
    // Load balancers keep a connection for up to 600 s, and must be the ones to close it.
    keepAliveMs: readDuration(invocation, "keepAlive") ?? 620_000,
    dialPolicy: { privateRanges: isLocal ? "all" : allowPrivate },
    trustedProxies,
    simulateLocations: simulates || (isLocal && !geoipFiles),
    geoipFiles,
    hsts: invocation.flag("hsts") === true,
  };
}

async function readConfig(invocation: Invocation): Promise<LocalConfig | undefined> {
  const file = invocation.text("config");
  if (file === undefined) return undefined;
  if (invocation.list("origin").length === 0) throw invalidArguments("--config needs --origin.");
  const { readLocalConfig } = await import("@/lib/cli/deploy/read-config");
  return readLocalConfig(invocation.path(file));
}

/** Reads and checks the flags of `selvedge start` and the environment, before anything is touched. */
export async function readSettings(invocation: Invocation): Promise<Settings> {
  const environment = { ...readStorageSettings(invocation), ...readEnvironment(process.env) };
  const host = readHost(invocation);
  const cluster = readCluster(invocation);
  const port = readPort(invocation, "port") ?? 4400;
  const edge = readEdge(invocation, host);
  const runsEdge = invocation.flag("edge") !== false;
  if (runsEdge && port !== 0 && port === edge.port)
    throw invalidArguments(`--port and --edge-port cannot both be ${port}.`);

  const { originUrl: onlyUrl, ...pool } = readOriginFlags(invocation);
  const originUrl = onlyUrl ?? pool.origins?.[0]?.url;
  const profile = invocation.choice("profile", CACHE_PROFILES);
  if (profile && !originUrl) throw invalidArguments("--profile needs --origin.");
  const publicUrl = readUrl("--public-url", invocation.text("publicUrl"));
  if (publicUrl && publicUrl !== new URL(publicUrl).origin)
    throw invalidArguments("--public-url cannot have a path.");
  const frontDoor = readFrontDoorSettings(invocation, publicUrl, edge.tls);
  // Without one of these flags, a proxy on another machine may be in front of the control port.
  const isBehindEdge =
    frontDoor.dashboardHostname && ["acme", "edgeDashboard"].some((name) => invocation.flag(name));
  const controlHost = readHost(
    invocation,
    "controlHost",
    isBehindEdge && !cluster ? "127.0.0.1" : host,
  );
  const isTryout =
    runsEdge &&
    !originUrl &&
    !environment.databaseUrl &&
    !cluster &&
    !invocation.flag("json") &&
    edge.dialPolicy.privateRanges === "all";
  // A script counts on what each of its own requests finds in the cache.
  const isWatched = !["json", "nonInteractive", "throwaway"].some((name) => invocation.flag(name));

  return {
    ...environment,
    cluster,
    upgradeBackup: invocation.flag("upgradeBackup") !== false,
    host,
    port,
    publicUrl,
    frontDoor,
    controlHost,
    dns: readDnsSettings(invocation, host, publicUrl),
    acme: readAcmeSettings(invocation),
    originUrl,
    pool: pool.origins && pool,
    profile,
    config: await readConfig(invocation),
    demo: invocation.flag("demo") ?? (isTryout && "if-new"),
    demoTraffic: runsEdge && (invocation.flag("demoTraffic") ?? isWatched),
    testClock: invocation.flag("testClock") === true,
    dev: invocation.flag("dev") === true,
    runsEdge,
    edge,
    workers: readWorkerSettings(invocation, edge),
  };
}

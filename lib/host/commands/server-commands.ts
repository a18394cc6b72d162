/** The commands that run on a server's machine. Each imports its code only when it runs, so that the CLI starts fast. */
import { POOL_OPTIONS } from "@/lib/cli/commands/pool-flags";
import type { CommandSpec, OptionSpec } from "@/lib/cli/invocation";

/** The flags that `start` and `edge` share. */
const EDGE_FLAGS: OptionSpec[] = [
  ["--workers <number>", "edge processes on the one port, or auto for one a core (default: 1)"],
  [
    "--drain <duration>",
    "how long requests get to finish (default: 30s at a reload, 5s at a stop)",
  ],
  ["--disk-cache-size <size>", "disk space for cached responses; 0 for none (default: 10GB)"],
  ["--image-cache-size <size>", "disk space for optimised images (default: 1GB)"],
  ["--runtime-cache-size <size>", "Runtime Cache quota per project and region (default: 64MB)"],
  [
    "--log-rate <number>",
    "requests that a project may log in a second; 0 logs none (default: 100)",
  ],
  ["--access-log <file>", "write a JSON line for every request to this file; - for stdout"],
  ["--origin-timeout <duration>", "how long an origin may take to answer (default: 120s)"],
  ["--keep-alive <duration>", "how long an idle connection is kept (default: 620s)"],
  [
    "--connection-memory <size>",
    "memory for visitors' connections (default: 20MB and a quarter of the cache)",
  ],
  ["--allow-private <ranges>", "private addresses or CIDR ranges that origins may have"],
  ["--trusted-proxy <ranges>", "proxies whose X-Forwarded-* and location headers are believed"],
  ["--geoip <files>", "MMDB files (city or country, and ASN) that give real locations"],
  ["--simulate-locations", "send made-up locations although not on loopback alone"],
  ["--hsts", "send Strict-Transport-Security from the edge"],
  ["--tls-cert <file>", "a certificate chain in PEM; repeat it for several", { repeats: true }],
  ["--tls-key <file>", "its private key; both are read again when they change", { repeats: true }],
  ["--tls-port <port>", "serve HTTPS and HTTP/2 on this port; 0 picks a free one (default: 4443)"],
  ["--advertise <host>", "the name or address at which a cluster's other nodes reach this one"],
];

const startCommand: CommandSpec = {
  path: "start",
  summary: "Run the dashboard, the API and the edge",
  options: [
    [
      "--origin <url>",
      "the site of the project 'default'; repeat it for a pool",
      { repeats: true },
    ],
    ...POOL_OPTIONS,
    ["--config <file>", "a vercel.json for that site"],
    ["--profile <name>", "that site's cache profile: vercel or standard (RFC 9111)"],
    ["--demo", "run the sample shop (the default on a first try with no --origin)"],
    ["--no-demo", "never run the sample shop"],
    ["--demo-traffic", "send the shop made-up visitors (the default, unless with --json)"],
    ["--no-demo-traffic", "leave the shop alone"],
    ["--data <folder>", "where to keep the database and keys (default: .selvedge)"],
    ["--host <address>", "the address to listen on (default: 127.0.0.1)"],
    ["--port <port>", "the dashboard's and API's port; 0 picks a free one (default: 4400)"],
    ["--control-host <address>", "another address for --port to listen on than --host"],
    ["--edge-port <port>", "the edge's port; 0 picks a free one (default: 4401)"],
    ["--public-url <url>", "the dashboard's address, if people reach it by a name"],
    ["--public-address <list>", "what domains must point at (default: the name in --public-url)"],
    ["--dns-server <address>", "the DNS server to ask about domains (default: the system's)"],
    ["--edge-dashboard", "have the edge serve that address (the default if it is its HTTPS port)"],
    ["--no-edge-dashboard", "leave that address to a proxy in front of --port"],
    ["--preview-domain <name>", "give deployments and staged versions names under this domain"],
    ["--regions <list>", "the simulated regions (default: iad1,fra1,sin1)"],
    ["--cache-size <size>", "memory for the cache, split evenly between regions (default: 512MB)"],
    ...EDGE_FLAGS,
    ["--acme", "get and renew certificates, and agree to the CA's terms; opens --tls-port"],
    ["--acme-email <address>", "where the CA may write about the account"],
    ["--acme-directory <url>", "the CA's ACME directory (default: Let's Encrypt's)"],
    ["--test-clock", "let 'selvedge clock advance' age the cache"],
    ["--no-edge", "run the dashboard and API alone"],
    ["--no-upgrade-backup", "migrate an older version's data without backing it up"],
    [
      "--throwaway",
      "keep no data unless --data is given, and stop when stdin closes",
      { hidden: true },
    ],
    ["--dev", "compile the dashboard on demand", { hidden: true }],
  ],
  examples: [
    "start",
    "start --origin http://localhost:3000",
    "start --port 0 --edge-port 0 --json",
  ],
  run: async (invocation) => (await import("./run-start")).runStart(invocation),
};

const edgeCommand: CommandSpec = {
  path: "edge",
  summary: "Run one edge of a cluster",
  options: [
    ["--join <urls>", "a control plane's address, or several with commas between"],
    ["--region <name>", "the region that this edge serves"],
    ["--data <folder>", "where to keep its snapshot and files (default: .selvedge-edge)"],
    ["--host <address>", "the address to listen on (default: 127.0.0.1)"],
    ["--port <port>", "the port; 0 picks a free one (default: 4401)"],
    ["--cache-size <size>", "memory for the cache (default: 512MB)"],
    ...EDGE_FLAGS,
  ],
  examples: ["edge --join http://10.0.0.1:4400 --region fra1 --host 0.0.0.0"],
  run: async (invocation) => (await import("./run-edge")).runEdge(invocation),
};

const recoverCommand: CommandSpec = {
  path: "recover",
  summary: "On the server's machine, make a one-time link that sets a new password",
  operands: ["[email]"],
  options: [["--data <folder>", "the running server's data folder (default: .selvedge)"]],
  examples: ["recover owner@example.com", "recover owner@example.com --data /var/lib/selvedge"],
  run: async (invocation) => (await import("./run-recover")).runRecover(invocation),
};

const DATA_OPTION: OptionSpec = [
  "--data <folder>",
  "the server's data folder (default: .selvedge)",
];

const reloadCommand: CommandSpec = {
  path: "reload",
  summary: "On the server's machine, replace its workers one at a time while they serve",
  options: [DATA_OPTION],
  examples: ["reload", "reload --data /var/lib/selvedge"],
  run: async (invocation) => (await import("./reload-and-upgrade")).runReload(invocation),
};

const upgradeCommand: CommandSpec = {
  path: "upgrade",
  summary: "On the server's machine, replace it with the installed version while it serves",
  options: [
    DATA_OPTION,
    ["--timeout <duration>", "how long the new version may take to start (default: 10m)"],
  ],
  examples: ["upgrade", "upgrade --data /var/lib/selvedge"],
  run: async (invocation) => (await import("./reload-and-upgrade")).runUpgrade(invocation),
};

const backupCommand: CommandSpec = {
  path: "backup",
  summary:
    "On the server's machine, save its database, key and files, whether or not it is running",
  operands: ["[file]"],
  options: [DATA_OPTION],
  examples: ["backup", "backup /mnt/backups/monday.tar.gz --data /var/lib/selvedge"],
  run: async (invocation) => (await import("./backup-and-restore")).runBackup(invocation),
};

const restoreCommand: CommandSpec = {
  path: "restore",
  summary: "Put a backup into a stopped server's data folder and database, of either kind",
  operands: ["[file]"],
  options: [
    DATA_OPTION,
    ["--dry-run", "check that the backup is whole and can be restored, and change nothing"],
    ["--without-key", "go on without the backup's SELVEDGE_SECRET, and lose what it encrypted"],
  ],
  examples: ["restore monday.tar.gz", "restore monday.tar.gz --dry-run"],
  run: async (invocation) => (await import("./backup-and-restore")).runRestore(invocation),
};

const doctorCommand: CommandSpec = {
  path: "doctor",
  summary: "On the server's machine, check that it is fit for production, and change nothing",
  options: [DATA_OPTION, ["--strict", "fail on warnings too"]],
  examples: ["doctor", "doctor --data /var/lib/selvedge --strict --json"],
  run: async (invocation) => (await import("./run-doctor")).runDoctor(invocation),
};

export const SERVER_COMMANDS = [
  startCommand,
  edgeCommand,
  reloadCommand,
  upgradeCommand,
  recoverCommand,
  backupCommand,
  restoreCommand,
  doctorCommand,
];

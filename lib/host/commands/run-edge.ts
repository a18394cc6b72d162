import type { Invocation } from "@/lib/cli/invocation";
import { CliError, invalidArguments, type Success } from "@/lib/cli/outcome";
import { table } from "@/lib/cli/output";
import { readSaved } from "@/lib/cli/saved-settings";
import { createLogger, logStrayOutput } from "@/lib/net/logger";
import { SelvedgeError } from "@/lib/protocol/errors";
import { REGION_NAME, REGION_NAME_RULE } from "@/lib/protocol/rpc/cluster";
import { obtainMembership } from "../cluster/obtain-membership";
import { serveCommands } from "../data/ask-holder";
import { lockDataFolder } from "../data/data-folder";
import { advertisedHost, nodeIdentity } from "../data/node-identity";
import { checkEdge } from "../doctor/check-server";
import { localUrl } from "../http/control-server";
import { readCluster, readEdge, readHost, readLogLevel } from "../settings";
import type { Shutdown } from "../shutdown";
import { notifyReady } from "../systemd/notify";
import { adoptSockets } from "../systemd/socket-activation";
import { CLUSTER_UPGRADE } from "../upgrade/upgrader";
import { readWorkerSettings } from "../worker-settings";
import { Workers } from "../workers/workers";
import { runServer } from "./run-server";

function readOrigins(text: string): string[] | undefined {
  const urls = text.split(",").map((url) => url.trim());
  const areValid = urls.every((url) => /^https?:\/\//.test(url) && URL.canParse(url));
  return areValid ? urls.map((url) => new URL(url).origin) : undefined;
}

async function readJoinSettings(invocation: Invocation) {
  const { listeners } = adoptSockets(invocation, "edge");
  const given = invocation.parsed("join", "a URL such as http://10.0.0.1:4400", readOrigins);
  const [typed, region] = await invocation.need(
    { usage: "--join <url>", question: "Which control plane?", value: given?.join() },
    invocation.optionNeed("region", "--region <name>", "Which region?"),
  );
  const urls = readOrigins(typed);
  if (!urls) throw invalidArguments("A control plane's address must be a URL.");
  if (!REGION_NAME.test(region)) throw invalidArguments(`--region must be ${REGION_NAME_RULE}.`);
  const cluster = readCluster(invocation);
  if (!cluster) {
    const message = "Set SELVEDGE_REDIS_URL to the Redis that the control planes use.";
    throw new CliError("missing_redis", message);
  }
  const token =
    invocation.text("token") ||
    process.env.SELVEDGE_TOKEN ||
    readSaved(invocation).tokens[urls[0] ?? ""];
  if (!token) {
    const message = "Set SELVEDGE_TOKEN to an owner's token, or to one that has edge:join.";
    throw new CliError("missing_token", message, {
      next: [invocation.retry(["--token <token>"], "Or pass the token")],
    });
  }
  const edge = { ...readEdge(invocation, readHost(invocation), "port"), regions: [region] };
  return {
    urls,
    region,
    cluster,
    token: token.trim(),
    edge,
    listeners,
    workers: readWorkerSettings(invocation, edge),
    dataFolder: invocation.path(invocation.text("data") || ".selvedge-edge"),
    logLevel: readLogLevel(process.env),
  };
}

async function join(
  settings: Awaited<ReturnType<typeof readJoinSettings>>,
  shutdown: Shutdown,
): Promise<Success> {
  const { dataFolder, region, edge: options } = settings;
  const { advertise, ...redisUrls } = settings.cluster;
  const log = createLogger("edge", settings.logLevel);
  logStrayOutput(log);
  const lock = await lockDataFolder(dataFolder);
  shutdown.add("release", lock.release);
  const node = nodeIdentity(dataFolder, "edge");
  const { clusterId, controlUrls, ...keys } = await obtainMembership(
    { ...settings, name: node.name },
    log,
  );
  const edge = new Workers(
    { ...options, ...keys, dataFolder, portFlag: "--port" },
    settings.workers,
    log,
    settings.listeners,
  );
  shutdown.add("drain", () => edge.stop());
  const { port, tlsPort } = await edge.open();
  await edge.joinCluster({
    ...redisUrls,
    clusterId,
    node,
    advertisedHost: advertisedHost(options.host, advertise),
    controlUrls: [...settings.urls, ...controlUrls],
    ownsFiles: true,
  });
  shutdown.onReload = () => edge.reloadAndLog();
  const reload = () => edge.reload();
  const upgrade = () => Promise.reject(new SelvedgeError("bad_request", CLUSTER_UPGRADE));
  lock.serve(
    serveCommands(dataFolder, { reload, upgrade, doctor: async () => checkEdge(options) }),
  );
  await notifyReady();
  const edgeUrl = localUrl(options.host, port);
  const tlsUrl = tlsPort ? localUrl(options.host, tlsPort, "https") : undefined;
  const rows = [
    ["Edge", [edgeUrl, tlsUrl].filter(Boolean).join(", ")],
    ["Region", region],
    ["Node", node.id],
  ];
  return {
    message: "The edge has joined. Press Ctrl-C to stop it.",
    data: { edgeUrl, tlsUrl, region, nodeId: node.id },
    lines: ["", ...table(rows)],
    announce: true,
  };
}

export async function runEdge(invocation: Invocation): Promise<Success> {
  const settings = await readJoinSettings(invocation);
  return runServer(invocation, "edge", (shutdown) => join(settings, shutdown));
}

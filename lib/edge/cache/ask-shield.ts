import { createHash } from "node:crypto";
import { pipeline, type Readable, Transform } from "node:stream";
import type { Dispatcher } from "undici";
import { nodeAuthorization } from "@/lib/net/credentials";
import { errorMessage } from "@/lib/protocol/errors";
import type { Cancellation } from "../model/cancellation";
import { EdgeError, projectOverloaded } from "../model/edge-error";
import { logContext } from "../model/log";
import { mayBeLooping } from "../model/request";
import { actAsShield } from "./act-as-shield";
import type { CacheServices } from "./fill-plan";
import type { CacheRequest, Region } from "./region";
import type { Tiered } from "./reply";
import { NODE_HEADER, questionOf, SHIELD_PATH, type ShieldAnswer } from "./shield-wire";

/** A shield says at once that it has the question, or as soon as it has caught up. */
const ACCEPT_WAIT_MS = 3000;
const NEWLINE = 0x0a;

/** A region of this process, or another node. */
type Shield = { region: Region } | { regionName: string; url: string };

/**
 * Where a miss goes before the origin, if anywhere. All nodes pick the same one for a key, by
 * rendezvous hashing, which is what lets it make one fetch for them all.
 */
export function chooseShield(
  edge: CacheServices,
  request: CacheRequest,
  baseKey: string,
): Shield | undefined {
  const { site, state } = request;
  const regionName = site.project.shieldRegion;
  if (!regionName || mayBeLooping(request)) return undefined;
  const rankOf = (id: string) => createHash("sha1").update(id).update(baseKey).digest();
  const [node] = (edge.cluster?.roster.edges ?? [])
    .filter(({ regions, isHeard }) => isHeard && regions.includes(regionName))
    .map(({ id, url }) => ({ id, url, rank: rankOf(id) }))
    .sort((one, other) => one.rank.compare(other.rank));
  if (node && node.id !== edge.cluster?.nodeId) return { regionName, url: node.url };
  const region = state.regions.get(regionName);
  return region && region !== request.region ? { region } : undefined;
}

function splitFirstLine(source: Readable, waitMs: number): Promise<[string, Readable]> {
  return new Promise((resolve, reject) => {
    let start: Buffer[] | undefined = [];
    const rest = new Transform({
      transform(chunk: Buffer, _encoding, done) {
        if (!start) return done(null, chunk);
        const end = chunk.indexOf(NEWLINE);
        start.push(end === -1 ? chunk : chunk.subarray(0, end));
        if (end === -1) return done();
        clearTimeout(timer);
        resolve([Buffer.concat(start).toString(), rest]);
        start = undefined;
        done(null, chunk.subarray(end + 1));
      },
    });
    const timer = setTimeout(() => rest.destroy(new Error("no answer in time")), waitMs);
    pipeline(source, rest, (error) => {
      clearTimeout(timer);
      reject(error ?? new Error("an empty answer"));
    });
  });
}

async function askNode(
  edge: CacheServices,
  request: CacheRequest,
  agent: Dispatcher,
  { url, regionName }: { url: string; regionName: string },
  asker: Cancellation,
  wantsStandIn: boolean,
): Promise<Tiered> {
  const { site } = request;
  const json = JSON.stringify({ ...questionOf(request, regionName), wantsStandIn });
  if (!edge.fetches.take(site.project.id)) throw projectOverloaded("connections to origins");
  const giveBack = () => edge.fetches.giveBack(site.project.id);
  const aborter = new AbortController();
  asker.onCancel(() => aborter.abort());
  const asking = agent.request({
    signal: aborter.signal,
    origin: url,
    path: SHIELD_PATH,
    method: "POST",
    headers: { [NODE_HEADER]: nodeAuthorization(edge.options.sealingKey, json) },
    body: json,
    headersTimeout: ACCEPT_WAIT_MS,
    bodyTimeout: 0,
  });
  asking.then(({ body }) => body.once("close", giveBack), giveBack);
  const { statusCode, body: stream } = await asking;
  if (statusCode !== 200) {
    await stream.dump();
    throw new Error(`status ${statusCode}`);
  }
  const [line, body] = await splitFirstLine(stream, edge.options.originTimeoutMs + ACCEPT_WAIT_MS);
  const answer: ShieldAnswer = JSON.parse(line);
  if ("error" in answer) {
    body.resume();
    const { code, message, attempts } = answer.error;
    const error = new EdgeError(code, message, { cause: `the shield at ${url}` });
    throw Object.assign(error, { attempts });
  }
  const { status, headers, ...rest } = answer;
  return { ...rest, response: { status, headers, body } };
}

/** Rejects with an `EdgeError` if the origin failed, and gives nothing if the shield did. */
export async function askShield(
  edge: CacheServices,
  request: CacheRequest,
  shield: Shield,
  asker: Cancellation,
  wantsStandIn = false,
): Promise<Tiered | undefined> {
  if ("region" in shield) {
    const { region } = shield;
    return actAsShield(edge, { ...request, region, regionName: region.name }, asker, wantsStandIn);
  }
  try {
    return (
      edge.cluster &&
      (await askNode(edge, request, edge.cluster.agent, shield, asker, wantsStandIn))
    );
  } catch (error) {
    if (error instanceof EdgeError || asker.isCancelled) throw error;
    const details = { ...logContext(request), shield: shield.url, cause: errorMessage(error) };
    edge.log.warn(details, "The shield did not answer, so the origin was asked");
    return undefined;
  }
}

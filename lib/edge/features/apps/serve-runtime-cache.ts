import { unescape as percentDecode } from "node:querystring";
import { setTimeout } from "node:timers/promises";
import { type AppPurge, RUNTIME_CACHE_HEADERS as HEADERS } from "@/lib/protocol/api/apps";
import { purgeBatches, splitTags, tagProblem } from "@/lib/protocol/cache/tags";
import { SelvedgeError } from "@/lib/protocol/errors";
import { decodeHeader, encodeHeader, headerValue } from "@/lib/protocol/http/headers";
import { LIMITS } from "@/lib/protocol/limits";
import { type Item, itemBytes, type Partition } from "../../cache/runtime/runtime-cache";
import { type AppAnswer, type AppCall, readCallBody } from "./app-call";
import { ownCache } from "./forward-call";

/** The client gives up after 500 ms. */
const OTHER_EDGES_WAIT_MS = 250;
/** Node.js reads at most 16 kB of headers, and the client makes no use of the tags of a hit. */
const ECHOED_TAG_BYTES = 8192;
const NAME_CHARACTERS = 256;
const DONE: AppAnswer = { body: { success: true } };
const NULL = Buffer.from("null");

function invalid(message: string): SelvedgeError {
  return new SelvedgeError("bad_request", message);
}

function partitionOf(call: AppCall): Partition {
  return ownCache(call).partition(call.regionName);
}

function checkedTags(list: string): string[] {
  const tags = splitTags(list);
  if (tags.length > LIMITS.tagsPerResponse)
    throw invalid(`One call takes at most ${LIMITS.tagsPerResponse} tags.`);
  const problem = tags.map(tagProblem).find(Boolean);
  if (problem) throw invalid(problem);
  return tags;
}

function lifetimeSeconds(text: string | undefined): number {
  if (text === undefined) return Number.POSITIVE_INFINITY;
  if (text === "Infinity" || text === "false") return LIMITS.lifetimeSeconds;
  if (!/^\d{1,15}$/.test(text)) throw invalid("A lifetime is a whole number of seconds.");
  return Number(text);
}

async function get(call: AppCall, key: string): Promise<AppAnswer> {
  // An edge that may have missed a purge has nothing that it can call fresh.
  const item =
    call.edge.follower.isCurrent && (await partitionOf(call).read(call.scope.environment, key));
  if (!item) throw new SelvedgeError("not_found", "There is no such entry.");
  const tags = encodeHeader(item.tags.join(","));
  const headers = {
    [HEADERS.state]: "fresh",
    [HEADERS.tags]: tags && tags.length <= ECHOED_TAG_BYTES ? tags : undefined,
    age: String(Math.max(0, Math.floor((call.state.nowMs() - item.storedAtMs) / 1000))),
  };
  return { headers, body: item.body.length > 0 ? item.body : NULL };
}

async function readItem(call: AppCall, key: string): Promise<Item> {
  const { message, state, scope, edge } = call;
  const purgeStatus = state.runtimeCache(scope.projectId).purgeStatus();
  const began = { sequence: state.sequence, mark: state.disk.marks.latest };
  const body = await readCallBody(call, LIMITS.runtimeItemBytes, "An entry");
  const header = (name: string) => headerValue(message.headers, name);
  const storedAtMs = state.nowMs();
  const item: Item = {
    environment: scope.environment,
    key,
    name: (decodeHeader(header(HEADERS.name) ?? "") || key).slice(0, NAME_CHARACTERS),
    tags: checkedTags(decodeHeader(header(HEADERS.tags) ?? "")),
    body,
    storedAtMs,
    expiresAtMs: storedAtMs + lifetimeSeconds(header(HEADERS.lifetime)) * 1000,
    purgeStatus,
    hits: 0,
    began,
  };
  if (itemBytes(item) > edge.options.runtimeCacheBytes)
    throw new SelvedgeError("payload_too_large", "The entry is larger than the project's quota.");
  return item;
}

async function set(call: AppCall, key: string): Promise<AppAnswer> {
  const item = await readItem(call, key).catch(async (error: unknown) => {
    // The client only logs a refusal, so the value that this was to replace must not live on.
    await remove(call, key);
    throw error;
  });
  // A snapshot that came meanwhile has brought the old value back from disk, and cannot judge this one.
  const isOutdated = call.state !== call.edge.follower.state;
  if (item.expiresAtMs === item.storedAtMs || isOutdated) return remove(call, key);
  await partitionOf(call).write(item);
  return DONE;
}

async function remove(call: AppCall, key: string): Promise<AppAnswer> {
  const { state = call.state } = call.edge.follower;
  await partitionOf({ ...call, state }).remove(call.scope.environment, key);
  return DONE;
}

/** Puts expired tags in the log, and waits a little for the other edges to have them. */
async function relay({ state, scope, edge }: AppCall, values: string[]): Promise<void> {
  const relayed = purgeBatches(values).map((tags) => {
    const purge: AppPurge = { mode: "delete", selector: "tags", tags, layers: ["runtime"] };
    return edge.control.call("purge", { ...scope, purge, appliedBy: state.id });
  });
  const logged = Promise.all(relayed).catch((err: unknown) =>
    edge.log.warn({ err, ...scope }, "An expired tag did not reach the change log"),
  );
  await Promise.race([logged, setTimeout(OTHER_EDGES_WAIT_MS, undefined, { ref: false })]);
}

/** It takes effect on this edge's partitions at once, and reaches the others and the history through the log. */
async function expireTags(call: AppCall, list: string): Promise<AppAnswer> {
  const { environment } = call.scope;
  const values = checkedTags(list);
  if (values.length === 0) throw invalid("Name at least one tag.");
  await Promise.all([
    ownCache(call).expire(environment, { selector: "tags", values }),
    environment !== "development" && relay(call, values),
  ]);
  return { body: { revalidated: true } };
}

/** The client encodes nothing, so all that follows the prefix is the key, and all after `tags=` the list. */
export function serveRuntimeCache(call: AppCall, rest: string): AppAnswer | Promise<AppAnswer> {
  const { method } = call.message;
  const [, parameter, value = ""] = /^revalidate\?(tags|itemId)=(.*)$/.exec(rest) ?? [];
  if (method === "POST" && parameter === "itemId") return remove(call, percentDecode(value));
  if (method === "POST" && (parameter || /^revalidate\??$/.test(rest)))
    return expireTags(call, percentDecode(value));

  const key = percentDecode(rest);
  if (key === "" || key.length > LIMITS.runtimeKeyCharacters)
    throw invalid(`A key has from 1 to ${LIMITS.runtimeKeyCharacters} characters.`);
  if (method === "GET") return get(call, key);
  if (method === "POST") return set(call, key);
  if (method === "DELETE") return remove(call, key);
  throw invalid("The Runtime Cache takes GET, POST and DELETE.");
}

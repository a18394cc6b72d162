import { createHash } from "node:crypto";
import { once } from "node:events";
import { get, type IncomingMessage } from "node:http";
import type { Services } from "@/lib/control/base/context";
import {
  INSPECT_HEADER,
  MUST_LOG_HEADER,
  PROBED_PROJECT_HEADER,
  TRACE_HEADER,
  type Trace,
} from "@/lib/protocol/cache/cache-status";
import { isEventStream } from "@/lib/protocol/cache/response-policy";
import { SelvedgeError } from "@/lib/protocol/errors";
import { headerValue } from "@/lib/protocol/http/headers";
import { LIMITS } from "@/lib/protocol/limits";
import { REGION_HEADER } from "@/lib/protocol/regions/regions";
import { AGENTS } from "@/lib/protocol/traffic/agents";

const TIMEOUT_MS = 30_000;
const PREVIEW_BYTES = 16 * 1024;
const TEXT_TYPE = /^text\/|json|xml|javascript/i;

interface ProbeBody {
  bytes: number;
  /** The start of the body's SHA-256, which shows at a glance whether two regions agree. */
  fingerprint: string;
  /** The start of a text body. */
  preview: string | null;
  /** False for an event stream, and for a body too large to be cached. */
  complete: boolean;
}

export interface ProbeAnswer {
  region: string;
  status: number;
  durationMs: number;
  trace: Trace;
  headers: [name: string, value: string][];
  body: ProbeBody;
}

interface ProbeAddress {
  projectId: string;
  host: string;
  path: string;
  /** The scheme that the edge is to take the request for. */
  scheme?: string;
}

export type Probe<Answer = ProbeAnswer> = Answer | { region: string; error: string };

async function readBody(response: IncomingMessage): Promise<ProbeBody> {
  const hash = createHash("sha256");
  const start: Buffer[] = [];
  let bytes = 0;
  let complete = !isEventStream(response.headers);
  for await (const chunk of complete ? (response as AsyncIterable<Buffer>) : []) {
    if (bytes < PREVIEW_BYTES) start.push(chunk.subarray(0, PREVIEW_BYTES - bytes));
    hash.update(chunk);
    bytes += chunk.length;
    complete = bytes <= LIMITS.cachedStreamedBodyBytes;
    if (!complete) break;
  }
  response.destroy();
  const isText =
    TEXT_TYPE.test(response.headers["content-type"] ?? "text/plain") &&
    !response.headers["content-encoding"];
  const preview = isText ? Buffer.concat(start).toString() : null;
  return { bytes, fingerprint: hash.digest("hex").slice(0, 7), preview, complete };
}

/** Sends a real GET through one region. It has the headers of a bare `curl`, and so shares its cache key. */
async function probe(
  { settings: { inspectKey }, log }: Services,
  edgeUrl: string,
  region: string,
  { projectId, host, path, scheme = "http" }: ProbeAddress,
): Promise<Probe> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const startedAt = performance.now();
  try {
    const request = get(edgeUrl, {
      path,
      signal,
      agent: false,
      maxHeaderSize: 2 * LIMITS.responseHeaderBytes,
      headers: {
        host,
        accept: "*/*",
        "user-agent": AGENTS.probe,
        "x-forwarded-proto": scheme,
        [REGION_HEADER]: region,
        [INSPECT_HEADER]: inspectKey,
        [MUST_LOG_HEADER]: "1",
        [PROBED_PROJECT_HEADER]: projectId,
      },
    }).on("error", () => {});
    const [response] = (await once(request, "response")) as [IncomingMessage];
    const body = await readBody(response);
    const { [TRACE_HEADER]: _trace, connection: _connection, ...lines } = response.headersDistinct;
    return {
      region,
      status: response.statusCode ?? 0,
      durationMs: Math.round((performance.now() - startedAt) * 10) / 10,
      trace: JSON.parse(
        Buffer.from(headerValue(response.headers, TRACE_HEADER) ?? "", "base64").toString(),
      ),
      headers: Object.entries(lines).flatMap(([name, values = []]) =>
        values.map((value): [string, string] => [name, value]),
      ),
      body,
    };
  } catch (error) {
    const failure = signal.aborted
      ? `No complete answer came within ${TIMEOUT_MS / 1000} seconds. Check that the origin is answering.`
      : "The connection to the edge failed or broke off. Check the edge under Regions, and the origin's log.";
    log.debug({ err: error, region }, "A probe failed");
    return { region, error: failure };
  }
}

/** Probes an address in each of the regions. The caller has checked that the host is the project's. */
export function probeRegions(
  services: Services,
  regions: string[],
  address: ProbeAddress,
): Promise<Probe[]> {
  const { edgeUrl } = services.settings;
  if (!edgeUrl)
    throw new SelvedgeError(
      "conflict",
      "This server was started with --no-edge, so there is no edge to ask.",
    );
  return Promise.all(
    regions.map((region) =>
      probe(services, services.cluster?.edgeUrl(region) ?? edgeUrl, region, address),
    ),
  );
}

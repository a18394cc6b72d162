import http from "node:http";
import { buffer } from "node:stream/consumers";
import { APP_VARIABLES } from "@/lib/protocol/api/apps";
import { errorMessage } from "@/lib/protocol/errors";
import { REGION_HEADER } from "@/lib/protocol/regions/regions";

/** After a timeout, calls fail at once for this long, so that a hung edge does not slow every request. */
const BACK_OFF_MS = 5000;
let downUntilMs = 0;

interface EdgeRequest {
  headers?: Record<string, string | undefined>;
  body?: string;
  timeoutMs: number;
}

/** An answer other than 200. */
export class EdgeRefusal extends Error {
  constructor(
    readonly status: number,
    body: Buffer,
  ) {
    super(`Selvedge answered ${status}: ${refusalMessage(body)}`);
  }
}

function refusalMessage(body: Buffer): string {
  try {
    return String(JSON.parse(body.toString()).error.message);
  } catch {
    return "The answer is not one of Selvedge's.";
  }
}

/** Read at each use, because an app may load its `.env` files after the preload has run. */
function settings(): { edgeUrl: string; credential: string } | undefined {
  const edgeUrl = process.env[APP_VARIABLES.edgeUrl];
  const credential = process.env[APP_VARIABLES.credential];
  return edgeUrl && credential ? { edgeUrl, credential } : undefined;
}

export function isConfigured(): boolean {
  return settings() !== undefined;
}

export function ownProjectId(): string | undefined {
  return settings()?.credential.split(".")[1];
}

/** Resolves with the body of a 200. It avoids `fetch`, which Next.js replaces with one that caches. */
export async function callEdge(
  method: string,
  path: string,
  { headers, body, timeoutMs }: EdgeRequest,
): Promise<Buffer> {
  const { edgeUrl, credential } = settings() ?? {};
  if (!edgeUrl) {
    const { edgeUrl, credential } = APP_VARIABLES;
    throw new Error(`${edgeUrl} and ${credential} are not set. Start the app with selvedge run.`);
  }
  if (performance.now() < downUntilMs) throw new Error("Selvedge has stopped answering.");
  const given = Object.entries({
    ...headers,
    authorization: `Bearer ${credential}`,
    [REGION_HEADER]: process.env[APP_VARIABLES.region],
  }).filter(([, value]) => value);
  const { request } = edgeUrl.startsWith("https:") ? await import("node:https") : http;
  const signal = AbortSignal.timeout(timeoutMs);

  let status: number;
  let answer: Buffer;
  try {
    const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
      request(edgeUrl + path, { method, headers: Object.fromEntries(given), signal }, resolve)
        .on("error", reject)
        .end(body && Buffer.from(body));
    });
    status = response.statusCode ?? 0;
    answer = await buffer(response);
  } catch (cause) {
    if (signal.aborted) downUntilMs = performance.now() + BACK_OFF_MS;
    const why = signal.aborted ? `no answer in ${timeoutMs} ms` : errorMessage(cause);
    throw new Error(`Cannot reach Selvedge at ${edgeUrl} (${why}).`, { cause });
  }
  if (status !== 200) throw new EdgeRefusal(status, answer);
  return answer;
}

import { RUNTIME_CACHE_HEADERS as HEADERS, RUNTIME_CACHE_PATH } from "@/lib/protocol/api/apps";
import { encodeHeader } from "@/lib/protocol/http/headers";
import { callEdge, EdgeRefusal } from "./edge-client";
import { warn } from "./warn";

const TIMEOUT_MS = 2000;

interface SetOptions {
  ttl?: number;
  tags?: string[];
  name?: string;
}

/** Calls the Runtime Cache. A failure counts as a miss, so that the app goes on without it. */
async function call(
  method: string,
  rest: string,
  request: { headers?: Record<string, string | undefined>; body?: string } = {},
): Promise<Buffer | undefined> {
  try {
    return await callEdge(method, RUNTIME_CACHE_PATH + rest, { ...request, timeoutMs: TIMEOUT_MS });
  } catch (error) {
    if (!(error instanceof EdgeRefusal && error.status === 404))
      warn("A call to the Runtime Cache failed.", error);
    return undefined;
  }
}

/** The `cache` member of the request context. Unlike the client in `@vercel/functions`, it takes any Unicode. */
export const runtimeCache = {
  async get(key: string): Promise<unknown> {
    const body = await call("GET", encodeURIComponent(key));
    return body ? JSON.parse(body.toString()) : null;
  },
  async set(key: string, value: unknown, { ttl, tags = [], name = "" }: SetOptions = {}) {
    const headers = {
      [HEADERS.lifetime]: ttl ? String(Math.ceil(ttl)) : undefined,
      [HEADERS.tags]: encodeHeader(tags.join(",")),
      [HEADERS.name]: encodeHeader(name.replace(/\p{Cc}/gu, " ")),
    };
    await call("POST", encodeURIComponent(key), { headers, body: JSON.stringify(value) });
  },
  async delete(key: string) {
    await call("DELETE", encodeURIComponent(key));
  },
  async expireTag(tags: string | string[]) {
    await call("POST", `revalidate?tags=${encodeURIComponent([tags].flat().join(","))}`);
  },
};

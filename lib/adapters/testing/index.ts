/** `selvedge/testing`. It is bundled as CommonJS, in `dist`, so that both `import` and `require` load it. */
import { join } from "node:path";
import type { ApiResponse, Purge, Selvedge, StartOptions } from "@/exports/testing.cjs";
import { withPreload } from "@/lib/protocol/api/apps";
import { PENDING_HEADER } from "@/lib/protocol/api/headers";
import { BYPASS_FIELD } from "@/lib/protocol/protection/names";
import { launch, type Server } from "./launch";
import { requestEdge } from "./request-edge";

function apiOf({ url, token }: Server): Selvedge["api"] {
  return async (method, path, body, headers) => {
    const response = await fetch(url + path, {
      method,
      body: typeof body === "object" ? JSON.stringify(body) : body,
      headers: { authorization: `Bearer ${token}`, ...headers },
    });
    const text = await response.text();
    const isJson = text && response.headers.get("content-type")?.includes("json");
    const { status } = response;
    return { status, headers: response.headers, text, json: isJson ? JSON.parse(text) : undefined };
  };
}

function accepted<Json>({ status, headers, text, json }: ApiResponse<Json>): Json {
  if (status >= 300) {
    const { error } = (json ?? {}) as { error?: { message?: string } };
    throw new Error(`Selvedge answered ${status}: ${error?.message ?? text}`);
  }
  const pending = headers.get(PENDING_HEADER);
  if (pending) throw new Error(`The change has not reached ${pending}.`);
  return json;
}

function purgeBody(purge: Purge): object {
  if ("everything" in purge) return { ...purge, mode: "delete", selector: "all" };
  const selector = ["tags", "urls", "prefixes"].find((name) => name in purge) ?? "srcImages";
  return { ...purge, selector };
}

export async function startSelvedge(options: StartOptions = {}): Promise<Selvedge> {
  const server = await launch(join(__dirname, "../bin/selvedge.js"), options);
  const api = apiOf(server);
  const call = async <Json>(method: string, path: string, body?: object) =>
    accepted(await api<Json>(method, path, body));
  const project = () => {
    if (server.projectId) return `projects/${server.projectId}`;
    throw new Error("There is no project. Give startSelvedge an origin, or demo: true.");
  };
  const purge = async (given: Purge) => {
    await call("POST", `/api/selvedge/${project()}/purges`, purgeBody(given));
  };

  return {
    ...server,
    api,
    purge,
    request: (path, request) => requestEdge(server.edgeUrl, path, request),
    invalidate: (...tags) => purge({ mode: "invalidate", tags }),
    delete: (...tags) => purge({ mode: "delete", tags }),
    async publishRules(routes) {
      const path = `/v1/${project()}/routes`;
      const staged = await call<{ version: { id: string } }>("PUT", path, {
        routes,
        overwrite: true,
      });
      await call("POST", `${path}/versions`, { id: staged.version.id, action: "promote" });
    },
    async advanceClock(seconds) {
      await call("POST", "/api/selvedge/clock", { milliseconds: Math.round(seconds * 1000) });
    },
    async bypassHeaders(name) {
      const path = `${name ? `projects/${encodeURIComponent(name)}` : project()}/protection-bypass`;
      const first = async (method: string, prefix: string) =>
        Object.keys(
          (await call<{ protectionBypass: object }>(method, prefix + path)).protectionBypass,
        )[0];
      const secret = (await first("GET", "/api/selvedge/")) ?? (await first("PATCH", "/v1/"));
      return { [BYPASS_FIELD]: secret ?? "" };
    },
    async appEnv(scope = {}) {
      const query = new URLSearchParams(Object.entries(scope).filter(([, value]) => value));
      const path = `/api/selvedge/${project()}/environment?${query}`;
      const { env } = await call<{ env: Record<string, string> }>("GET", path);
      return { ...env, NODE_OPTIONS: withPreload("", join(__dirname, "../exports/register.cjs")) };
    },
  };
}

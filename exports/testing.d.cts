/** The types of `selvedge/testing`. They stand alone, and the code in `lib/adapters/testing` is checked against them. */

export interface StartOptions {
  /** The site to stand in front of. It need not be up yet. */
  origin?: string;
  /** The path of a `vercel.json` for that site. */
  config?: string;
  profile?: "vercel" | "standard";
  /** Runs the sample shop. */
  demo?: boolean;
  /** By default `iad1`, `fra1` and `sin1`. */
  regions?: string[];
  /** More flags for `selvedge start`. */
  args?: string[];
  /** More variables for it. It inherits none that begin with `SELVEDGE_`. */
  env?: Record<string, string>;
}

export interface RequestOptions {
  /** By default the first. */
  region?: string;
  method?: string;
  /** Nothing else is sent but `Host`, which may be set here too. */
  headers?: Record<string, string>;
  body?: string | Uint8Array;
}

export interface EdgeResponse {
  status: number;
  /** Names are in lower case. */
  headers: Record<string, string | string[] | undefined>;
  /** `x-vercel-cache`. It is absent where a rule or redirect answered. */
  cache: "HIT" | "MISS" | "STALE" | "REVALIDATED" | "BYPASS" | undefined;
  /** Why, from `Cache-Status`. */
  detail: string | undefined;
  body: string;
  bytes: Uint8Array;
}

export interface ApiResponse<Json> {
  status: number;
  headers: Headers;
  text: string;
  json: Json;
}

export type Purge = {
  /** By default every environment. */
  target?: "production" | "preview";
  /** By default every layer. `data` is Next.js's caches. */
  layers?: ("cdn" | "data" | "runtime")[];
} & (
  | ({ mode: "invalidate" | "delete"; revalidationDeadlineSeconds?: number } & (
      | { tags: string[] }
      | { srcImages: string[] }
      | { urls: string[] }
      | { prefixes: string[] }
    ))
  | { everything: true }
);

export interface Condition {
  type: "host" | "header" | "cookie" | "query";
  key?: string;
  value?: string | Record<string, string | number | string[]>;
}

export interface Transform {
  type: "request.headers" | "request.query" | "response.headers" | "request.path";
  op: "set" | "append" | "delete";
  target?: { key: string };
  args?: string | string[];
}

/** A routing rule, as Vercel's API takes it. */
export interface Rule {
  name: string;
  description?: string;
  enabled?: boolean;
  srcSyntax?: "equals" | "path-to-regexp" | "regex";
  route: {
    src: string;
    dest?: string;
    status?: number;
    headers?: Record<string, string>;
    has?: Condition[];
    missing?: Condition[];
    transforms?: Transform[];
    caseSensitive?: boolean;
  };
}

/** Each call that changes something resolves once every region has the change, and rejects if it is refused. */
export interface Selvedge {
  /** The dashboard and the API. */
  url: string;
  edgeUrl: string;
  /** The one-time link that creates the owner's account in the dashboard. */
  setupUrl: string;
  /** The owner's API token. */
  token: string;
  teamId: string;
  /** The project of `origin` or of the demo. */
  projectId: string | null;
  regions: string[];
  /** What the server has printed so far. */
  output: { stdout: string; stderr: string };

  /** Asks the edge, as a visitor. Redirects are not followed. */
  request(path: string, options?: RequestOptions): Promise<EdgeResponse>;
  /** Marks what has any of the tags as stale, in every layer. */
  invalidate(...tags: string[]): Promise<void>;
  /** Deletes what has any of the tags, in every layer. */
  delete(...tags: string[]): Promise<void>;
  purge(purge: Purge): Promise<void>;
  /** Replaces the project's routing rules, and makes them live. */
  publishRules(rules: Rule[]): Promise<void>;
  /** Ages the caches and moves billing time. An app's own clock stays where it is. */
  advanceClock(seconds: number): Promise<void>;
  /** The variables that connect an app to this instance, with `NODE_OPTIONS` for the preload. */
  appEnv(options?: {
    environment?: "production" | "preview" | "development";
    region?: string;
  }): Promise<Record<string, string>>;
  /** The header that passes a project's protection, for `request` or Playwright's `extraHTTPHeaders`. It makes a secret if there is none. */
  bypassHeaders(project?: string): Promise<Record<string, string>>;
  /** Calls any part of the API as the owner. An object is sent as JSON. It resolves whatever the status. */
  api<Json = unknown>(
    method: string,
    path: string,
    body?: object | string,
    headers?: Record<string, string>,
  ): Promise<ApiResponse<Json>>;
  /** Stops the server and removes its data. That also happens if this process ends first. */
  stop(): Promise<void>;
}

/** Starts a throwaway Selvedge on free loopback ports, with an empty database and the test clock. */
export function startSelvedge(options?: StartOptions): Promise<Selvedge>;

import { createWriteStream } from "node:fs";
import { rename, rm } from "node:fs/promises";
import type { IncomingMessage } from "node:http";
import { json as readJson } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { CLI_USER_AGENT, PENDING_HEADER } from "@/lib/protocol/api/headers";
import { errorMessage } from "@/lib/protocol/errors";
import type { Invocation } from "./invocation";
import { CliError, invalidArguments, type Suggestion } from "./outcome";
import { readSaved, teamKey, updateSaved } from "./saved-settings";
import { bodyOf, sendRequest, type Upload } from "./send-request";

const DEFAULT_URL = "http://127.0.0.1:4400";
const TIMEOUT_MS = 60_000;

export type Query = Record<string, string | number | boolean | undefined>;

export interface Call {
  json?: object;
  query?: Query;
  upload?: Upload;
  timeoutMs?: number;
}

interface ErrorBody {
  error?: {
    code?: string;
    message?: string;
    reason?: string;
    url?: string;
    fields?: Record<string, string>;
    invalidToken?: boolean;
    report?: object;
  };
}

/** The server: `--api`, `SELVEDGE_URL`, the one that was logged in to last, or the local one. */
export function serverOrigin(invocation: Invocation): string {
  const url =
    invocation.text("api") ??
    (process.env.SELVEDGE_URL || readSaved(invocation).api || DEFAULT_URL);
  if (/^https?:\/\//.test(url) && URL.canParse(url)) return new URL(url).origin;
  throw invalidArguments(`The API's address must be a URL such as ${DEFAULT_URL}.`);
}

function jsonOf(response: IncomingMessage): Promise<unknown> {
  return bodyOf(response)
    .then(readJson)
    .catch(() => undefined);
}

/** Selvedge's HTTP API, with every failure turned into a `CliError`. */
export class ApiClient {
  /** The regions that had not acknowledged the last change when it was answered. */
  pending: string[] = [];
  readonly url: string;
  private readonly token: string;
  private savedTeam: string | undefined;

  constructor(
    protected readonly invocation: Invocation,
    token = invocation.text("token") ?? (process.env.SELVEDGE_TOKEN || undefined),
  ) {
    this.url = serverOrigin(invocation);
    const { tokens, teams } = readSaved(invocation);
    this.token = (token ?? tokens[this.url] ?? "").trim();
    if (!/^[!-~]+$/.test(this.token)) {
      throw new CliError(
        "missing_token",
        "An API token is needed. Create one under API Tokens in the dashboard.",
        { next: this.waysToAuthenticate() },
      );
    }
    this.savedTeam = teams[teamKey(this.url, this.token)];
  }

  /** `--scope`, or else the team that `teams switch` chose. With neither, the server picks. */
  get team(): string | undefined {
    return this.invocation.text("scope") ?? this.savedTeam;
  }

  /** For a project that is named by its id, which may be in any of the caller's teams. */
  ignoreSavedTeam(): void {
    this.savedTeam = undefined;
  }

  saveTeam(id: string): void {
    updateSaved(this.invocation, ({ teams }) => {
      teams[teamKey(this.url, this.token)] = id;
    });
  }

  forgetTeam(id: string): void {
    if (this.savedTeam !== id) return;
    updateSaved(this.invocation, ({ teams }) => delete teams[teamKey(this.url, this.token)]);
  }

  /** Calls the API and returns its JSON answer. */
  async request<Body>(method: string, path: string, call: Call = {}): Promise<Body> {
    const response = await this.send(method, path, call);
    const body = (await jsonOf(response)) ?? (response.statusCode === 204 && {});
    if (!body) throw this.refusal(response, {});
    return body as Body;
  }

  get<Body>(path: string, query?: Query): Promise<Body> {
    return this.request<Body>("GET", path, { query });
  }

  post<Body>(path: string, json?: object, call?: Call): Promise<Body> {
    return this.request<Body>("POST", path, { ...call, json });
  }

  patch<Body>(path: string, json: object): Promise<Body> {
    return this.request<Body>("PATCH", path, { json });
  }

  delete<Body>(path: string, json?: object): Promise<Body> {
    return this.request<Body>("DELETE", path, { json });
  }

  /** Saves an answer to a file, whole or not at all: a download that breaks off must not pass for a short one. */
  async download(path: string, file: string, call: Call): Promise<void> {
    const body = await bodyOf(await this.send("GET", path, call));
    const draft = `${file}.${process.pid}.part`;
    try {
      await pipeline(body, createWriteStream(draft));
      await rename(draft, file);
    } catch (error) {
      await rm(draft, { force: true });
      throw new CliError("export_failed", `Could not save ${file}: ${errorMessage(error)}`);
    }
  }

  /** Calls the API and returns a successful response with its body unread. */
  private async send(
    method: string,
    path: string,
    { json, query, upload, timeoutMs = TIMEOUT_MS }: Call,
  ): Promise<IncomingMessage> {
    const url = new URL(path, this.url);
    for (const [name, value] of Object.entries({ ...query, teamId: this.team }))
      if (value !== undefined) url.searchParams.set(name, String(value));
    const headers = {
      authorization: `Bearer ${this.token}`,
      "user-agent": CLI_USER_AGENT,
      "content-type": upload ? "application/octet-stream" : "application/json",
    };

    let response: IncomingMessage;
    const signal = AbortSignal.timeout(timeoutMs);
    try {
      const body = upload ?? (json && JSON.stringify(json));
      response = await sendRequest(url, { method, headers, body, signal });
    } catch (error) {
      throw this.unreachable(signal.reason ?? error, timeoutMs);
    }
    this.pending = response.headers[PENDING_HEADER]?.toString().split(", ") ?? [];
    if (Number(response.statusCode) < 300) return response;
    throw this.refusal(response, (await jsonOf(response)) ?? {});
  }

  private unreachable(error: unknown, timeoutMs: number): CliError {
    if (error instanceof Error && error.name === "TimeoutError") {
      return new CliError(
        "timeout",
        `Selvedge did not answer within ${timeoutMs / 1000} seconds.`,
        { next: [this.invocation.retry([], "Run it again, unless it has taken effect")] },
      );
    }
    const cause = errorMessage(error instanceof Error ? (error.cause ?? error) : error);
    return new CliError("unreachable", `Cannot reach Selvedge at ${this.url} (${cause}).`, {
      next: [
        this.invocation.retry([], "Run it again once the server is up, or name another with --api"),
      ],
    });
  }

  private refusal(response: IncomingMessage, { error }: ErrorBody): CliError {
    if (response.statusCode === 429) {
      const seconds = Number(response.headers["retry-after"]) || 1;
      return new CliError("rate_limited", `Too many requests. Try again in ${seconds} s.`, {
        data: { retryAfterMs: seconds * 1000 },
        next: [this.invocation.retry([], `After ${seconds} s`)],
      });
    }
    if (!error?.code || !error.message) {
      return new CliError(
        "api_error",
        `${this.url} answered ${response.statusCode}, and not as Selvedge's API does.`,
      );
    }
    return new CliError(error.reason ?? error.code, error.message, {
      next: this.remedies(error),
      field: Object.keys(error.fields ?? {})[0],
      data: error.report && { report: error.report },
    });
  }

  private remedies({ invalidToken, url, message }: NonNullable<ErrorBody["error"]>): Suggestion[] {
    if (invalidToken) return this.waysToAuthenticate();
    if (url && /^https?:\/\//.test(url) && URL.canParse(url))
      return [this.invocation.open(url, "Go on in the browser")];
    // The saved team has been deleted, or has removed the caller.
    return this.savedTeam && message?.includes(this.savedTeam)
      ? [this.invocation.suggest("teams switch <slug>", "Choose another team")]
      : [];
  }

  private waysToAuthenticate(): Suggestion[] {
    return [
      this.invocation.retry(["--token <token>"], "Pass a token, or set SELVEDGE_TOKEN"),
      this.invocation.suggest("login --token <token>", "Or save one for every command"),
    ];
  }
}

import type { IncomingHttpHeaders } from "node:http";

export interface Call {
  method: string;
  url: URL;
  headers: IncomingHttpHeaders;
  /** The exact text, which a webhook's signature covers. */
  text: string;
}

/** A `body` that is not text is sent as JSON. */
export interface Reply {
  status: number;
  body?: unknown;
  headers?: Record<string, string>;
}

/** Becomes the Marketplace's error body. The customer is shown its message. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly field?: string,
  ) {
    super(message);
  }

  reply(): Reply {
    const { status, code, message, field } = this;
    const fields = field && [{ key: field, message }];
    return { status, body: { error: { code, message, user: { message }, fields } } };
  }
}

export function notFound(what: string): never {
  throw new Refusal(404, "not_found", `Bobbin has no such ${what}.`);
}

/** Finds the handler whose key, such as `GET /things/:id`, fits the call, with the path's parameters. */
export function findRoute<Handler>(routes: Record<string, Handler>, { method, url }: Call) {
  for (const [key, handler] of Object.entries(routes)) {
    const pattern = new RegExp(`^${key.replace(/:(\w+)/g, "(?<$1>[^/]+)")}$`);
    const match = pattern.exec(`${method} ${url.pathname}`);
    if (match) return { handler, params: match.groups ?? {} };
  }
  return undefined;
}

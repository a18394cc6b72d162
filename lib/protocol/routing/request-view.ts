import { cookieValue } from "../http/cookies";
import { decodeHeader, type HeaderMap, headerValue } from "../http/headers";
import { decodeLeniently, normalisePath, parseQuery, type QueryPair } from "../http/url-text";
import type { Budget } from "../pattern/match";
import type { Condition } from "./route";

export interface RequestToRoute {
  method: string;
  /** With any port. */
  host: string;
  hostname: string;
  /** Path and query, as sent. */
  target: string;
  headers: HeaderMap;
  /** Lowers the work that matching it may take. */
  maxSteps?: number;
}

export interface Consulted {
  type: "header" | "cookie";
  key: string;
}

/** A request at one path and query, as routes see it. */
export class RequestView {
  readonly path: string;
  readonly lowerPath: string;
  private pairs: QueryPair[] | undefined;

  constructor(
    readonly request: RequestToRoute,
    /** The path with the bytes that it came in. */
    readonly rawPath: string,
    readonly query: string,
    readonly budget: Budget,
    readonly consulted: Consulted[] = [],
  ) {
    this.path = normalisePath(rawPath);
    this.lowerPath = this.path.toLowerCase();
  }

  movedTo(path: string, query: string): RequestView {
    return new RequestView(this.request, path, query, this.budget, this.consulted);
  }

  /** The decoded values of what a condition looks at. There are none if it is absent. */
  values(type: Condition["type"], key: string): string[] {
    const { host, hostname, headers } = this.request;
    if (type === "host") return [hostname];
    if (type === "query") {
      this.pairs ??= parseQuery(this.query);
      this.budget.steps -= this.pairs.length;
      return this.pairs.filter(({ name }) => name === key).map(({ value }) => value);
    }
    if (type === "header" && key === "host") return [host];
    this.consulted.push({ type, key });
    const header = headerValue(headers, type === "cookie" ? "cookie" : key);
    this.budget.steps -= header?.length ?? 0;
    const value = type === "cookie" ? cookieValue(header, key) : header;
    if (value === undefined) return [];
    return [type === "cookie" ? decodeLeniently(decodeHeader(value)) : decodeHeader(value)];
  }
}

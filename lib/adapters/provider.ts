/** The preload that sends a Marketplace provider's calls for Vercel to Selvedge. */
import http from "node:http";
import https from "node:https";
import { syncBuiltinESMExports } from "node:module";
import type { LookupFunction } from "node:net";
import tls from "node:tls";
import { urlToHttpOptions } from "node:url";
import { atSelvedge, isVercelHost } from "@/lib/protocol/api/vercel-urls";

type Send = (...args: unknown[]) => http.ClientRequest;

const REGISTERED = Symbol.for("selvedge.provider");

/** For a program that gives `fetch` a dispatcher of its own. */
function redirectFetch(origin: string): void {
  const { fetch } = globalThis;
  globalThis.fetch = async (input, init) => {
    const isRequest = typeof input === "object" && "url" in input;
    const target = atSelvedge(isRequest ? input.url : String(input), origin);
    if (!target) return fetch(input, init);
    return fetch(isRequest ? new Request(target, input) : target, init);
  };
}

interface Dispatcher {
  dispatch(options: { origin?: string | URL; path: string }, handler: unknown): boolean;
}

/** Copies of undici share this dispatcher, the one in Next.js 16's edge runtime among them. */
function redirectDispatcher(origin: string): void {
  // Node makes the dispatcher when its own copy is first used.
  new Headers();
  const shared = globalThis as Record<symbol, Dispatcher | undefined>;
  const dispatcher = shared[Symbol.for("undici.globalDispatcher.1")];
  if (!dispatcher) return;
  const dispatch = dispatcher.dispatch.bind(dispatcher);
  dispatcher.dispatch = (options, handler) => {
    const target = atSelvedge(String(options.origin).replace(/\/$/, "") + options.path, origin);
    const moved = target && { ...options, origin, path: target.pathname + target.search };
    return dispatch(moved ?? options, handler);
  };
}

/** `request` takes a URL, options or both, and then a callback. */
function readArguments(args: unknown[]) {
  const [first] = args;
  const url = typeof first === "string" || first instanceof URL ? new URL(first) : undefined;
  const given = args.slice(url ? 1 : 0).find((arg) => typeof arg === "object");
  const options: https.RequestOptions = { ...(url && urlToHttpOptions(url)), ...given };
  const host = options.hostname ?? options.host;
  return {
    href: `https://${host}:${options.port || 443}${options.path ?? "/"}`,
    options,
    callback: args.find((arg) => typeof arg === "function"),
  };
}

/** Some libraries, such as version 5 of `jose` and `axios`, do not go through `fetch`. */
function redirectHttps(origin: string, name: "get" | "request"): void {
  const original = https[name] as Send;
  const redirected: Send = (...args) => {
    const { href, options, callback } = readArguments(args);
    const target = atSelvedge(href, origin);
    if (!target) return original(...args);
    // The agent and the rest are for a TLS connection to Vercel.
    const { method, auth, signal, timeout } = options;
    const headers = Object.entries(options.headers ?? {}).filter(([key]) => !/^host$/i.test(key));
    const send = target.protocol === "https:" ? original : (http[name] as Send);
    const kept = { method, auth, signal, timeout, headers: Object.fromEntries(headers) };
    return send(target, kept, callback);
  };
  https[name] = redirected;
}

/**
 * A client with a connection pool of its own, as in Next.js 14's edge runtime, cannot be redirected.
 * Its call fails, since it would take the provider's secrets to Vercel.
 */
function refuseTheRest(): void {
  const connect = tls.connect as (...args: unknown[]) => tls.TLSSocket;
  const lookup: LookupFunction = (host, _options, done) =>
    process.nextTick(done, new Error(`selvedge/provider cannot redirect this call to ${host}.`));
  tls.connect = (options: unknown, ...rest: unknown[]) => {
    const { host = "" } = Object(options) as tls.ConnectionOptions;
    return connect(isVercelHost(host) ? { ...Object(options), lookup } : options, ...rest);
  };
}

export function registerProvider(): void {
  const { SELVEDGE_URL: url = "" } = process.env;
  // Going on without it would send the provider's secrets to Vercel.
  if (!/^https?:\/\//.test(url) || !URL.canParse(url))
    throw new Error("selvedge/provider needs SELVEDGE_URL, such as http://127.0.0.1:4400.");
  if (REGISTERED in globalThis) return;
  Object.defineProperty(globalThis, REGISTERED, { value: true });

  const { origin } = new URL(url);
  redirectFetch(origin);
  redirectDispatcher(origin);
  redirectHttps(origin, "get");
  redirectHttps(origin, "request");
  refuseTheRest();
  syncBuiltinESMExports();
}

/** What of a request may be recorded. Nothing that could sign someone in, or single them out, is. */
import ipaddr from "ipaddr.js";
import { isAddress } from "../http/addresses";
import { type HeaderMap, headerValue } from "../http/headers";
import { decodeLeniently } from "../http/url-text";
import { isCredential, type Parameter } from "./credentials";
import { HIDDEN } from "./logged-request";

export const TARGET_CHARACTERS = 1024;
const VALUE_CHARACTERS = 256;
const NAME_CHARACTERS = 64;
export const MAX_NAMES = 50;

const SHOWN_HEADER =
  /^(accept(-encoding|-language)?|user-agent|content-type|cache-control|pragma|range|origin|rsc|next-router-(segment-)?prefetch|(sec-)?purpose|sec-(fetch-\w+|ch-ua(-mobile|-platform)?)|traceparent|x-forwarded-(host|proto|port)|x-vercel-ip-(continent|country|country-region|as-number))$/;
const PAIR = /(?<=[?&;#])([^=&;?#]*)=([^&]*)/g;
const NESTED_PAIR = /(?<![^=&;?#])([^=&;?#]*)=(?=([^&;?#]*))/g;

/** A shortcut for IPv4, since parsing an address in full would be a fifth of the cost of logging a request. */
const PLAIN_IPV4 = /^((?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)\.){3})\d{1,3}$/;

/** The /24 or /48 of an address, or of a range within one. */
export function networkOf(client: string): string {
  const [address = ""] = client.split("/", 1);
  const [, network] = PLAIN_IPV4.exec(address) ?? [];
  if (network) return `${network}0/24`;
  if (!isAddress(address)) return "";
  const parsed = ipaddr.process(address);
  const kept = parsed.kind() === "ipv4" ? 3 : 6;
  const bytes = parsed.toByteArray().map((byte, index) => (index < kept ? byte : 0));
  return `${ipaddr.fromByteArray(bytes)}/${kept * 8}`;
}

/** A parameter, and those in its value: a return URL can hold a credential of its own. */
function parametersIn(name: string, value: string): Parameter[] {
  const decoded = decodeLeniently(value);
  const nested = decoded.includes("=") ? [...decoded.matchAll(NESTED_PAIR)] : [];
  return [
    [decodeLeniently(name), decoded],
    ...nested.map(([, inner = "", text = ""]): Parameter => [inner, text]),
  ];
}

export function redactTarget(target: string): string {
  const kept = target.slice(0, TARGET_CHARACTERS);
  if (!kept.includes("=")) return kept;
  const pairs = [...kept.matchAll(PAIR)].map(([, name = "", value = ""]) =>
    parametersIn(name, value),
  );
  const all = pairs.flat();
  let index = 0;
  return kept.replace(PAIR, (pair, name: string) =>
    pairs[index++]?.some((one) => isCredential(one, all)) ? `${name}=${HIDDEN}` : pair,
  );
}

export function isShownHeader(name: string): boolean {
  return SHOWN_HEADER.test(name);
}

export function redactHeaders(headers: HeaderMap): Record<string, string> {
  const names = Object.keys(headers).filter((name) => headers[name] !== undefined);
  return Object.fromEntries(
    names.slice(0, MAX_NAMES).map((name) => {
      const value = headerValue(headers, name) ?? "";
      const isShown = isShownHeader(name) && value.length <= VALUE_CHARACTERS;
      return [name.slice(0, NAME_CHARACTERS), isShown ? value : HIDDEN];
    }),
  );
}

/** A pair with no `=` is a value with no name, and is left out. */
export function cookieNames(headers: HeaderMap): string[] {
  const pairs = headerValue(headers, "cookie")?.split(";", MAX_NAMES) ?? [];
  return pairs.flatMap((pair) => /^\s*([^=\s]{1,64})\s*=/.exec(pair)?.[1] ?? []);
}

/** A request as the firewall sees it, and the values that each type of condition compares. */

import type { Client } from "../http/client";
import { decodeHeader } from "../http/headers";
import type { RequestHead, RequestLine } from "../http/request-head";
import {
  decodeLeniently,
  hostnameOf,
  normaliseEscapes,
  parseQuery,
  removeDotSegments,
  splitTarget,
} from "../http/url-text";
import { imageBasePath, parseSource } from "../images/source";
import type { Environment } from "../log/sites";
import { canonicalPath } from "../redirects/key";
import type { ClientLocation } from "../regions/regions";
import type { ConditionType } from "./conditions";
import { HeaderPicker } from "./header-picker";

export interface FirewallRequest {
  client: Client;
  head: RequestHead;
  /** Such as `HTTP/1.1` or `HTTP/2.0`. */
  protocol: string;
  environment: Environment;
  regionName: string;
  /** Called only for a firewall with a condition on it. */
  locate(): Omit<ClientLocation, "headers">;
}

/** One spelling of a path, or of a part of one: `%61` is `a`, and `caf%C3%A9` is `café`. */
export function spellPath(path: string): string {
  return canonicalPath(normaliseEscapes(path));
}

/**
 * What origins take a path for. The edge sends it on as it came, and they disagree: some resolve `..` as
 * routing does, some do not, and some also decode `%2F`, take `\` for `/` or drop `;x`.
 */
function pathReadings(raw: string): string[] {
  if (!/[%#\\;\x80-\xff]|\/[/.]/.test(raw)) return [raw];
  const collapse = (path: string) => path.replace(/\/{2,}/g, "/");
  const sent = decodeHeader(raw.replace(/#.*/s, ""));
  const path = spellPath(sent);
  const asUrl = sent.includes("\\") ? spellPath(sent.replaceAll("\\", "/")) : path;
  const decoded = path.replaceAll("%2F", "/");
  const loose = decoded.replaceAll("\\", "/").replace(/;[^/]*/g, "");
  const unresolved = new Set([path, asUrl, collapse(decoded), collapse(loose)]);
  return [...new Set([path, ...[...unresolved].map(removeDotSegments)].map(collapse))];
}

/** For a request to the image endpoint whose source is on the same host, the same line with the source's path. */
export function imageSourceLine(line: RequestLine): RequestLine | undefined {
  const { path, query } = splitTarget(line.target);
  if (!query || pathReadings(path).every((one) => imageBasePath(one) === undefined)) return;
  const source = parseSource(new URLSearchParams(query).get("url") ?? "");
  const isOwn = source?.isLocal || hostnameOf(source?.url.host ?? "") === hostnameOf(line.host);
  return source && isOwn ? { ...line, target: `${source.url.pathname}?${query}` } : undefined;
}

/** Each line, and all as one, which is how most origins see them. A browser may cut `Cookie` anywhere. */
export function headerValues(name: string, lines: string[]): string[] {
  if (lines.length < 2) return lines.map(decodeHeader);
  return (name === "cookie" ? [lines.join("; ")] : [...lines, lines.join(", ")]).map(decodeHeader);
}

export function cookieValues(values: string[]): string[] {
  return values.map((value) => decodeLeniently(decodeHeader(value.replace(/^"(.*)"$/, "$1"))));
}

function queryValues({ head }: FirewallRequest, name: string): string[] {
  const { query } = splitTarget(head.line.target.replace(/#.*/s, ""));
  if (!query) return [];
  return parseQuery(query).flatMap((pair) => (pair.name.toLowerCase() === name ? pair.value : []));
}

/** Gives the values that a condition compares, of which there are none if it is absent. `key` is in lower case. */
type Reader = (request: FirewallRequest, key: string) => readonly string[];

/** What a request's line, site and region settle. */
export const LINE_READERS = {
  path: ({ head }) => pathReadings(splitTarget(head.line.target).path),
  raw_path: ({ head }) => [splitTarget(head.line.target).path],
  query: queryValues,
  host: ({ head }) => [hostnameOf(head.line.host)],
  method: ({ head }) => [head.line.method],
  scheme: ({ head }) => [head.line.scheme],
  protocol: ({ protocol }) => [protocol],
  environment: ({ environment }) => [environment],
  region: ({ regionName }) => [regionName],
} satisfies Partial<Record<ConditionType, Reader>>;

export const LOCATION_MEMBERS = {
  geo_continent: "continent",
  geo_country: "country",
  geo_country_region: "countryRegion",
  geo_city: "city",
  geo_as_number: "asNumber",
} as const satisfies Partial<Record<ConditionType, keyof ClientLocation>>;

/** The values of one thing that is not a header, read by itself. `key` is in lower case. */
export function valuesOf(
  request: FirewallRequest,
  type: "cookie" | keyof typeof LINE_READERS | keyof typeof LOCATION_MEMBERS,
  key: string,
): readonly string[] {
  if (type === "cookie") {
    const picker = new HeaderPicker<string>();
    picker.add(type, key, key);
    return cookieValues(picker.pick(request.head.fields.text)[0]?.sent.split("\n") ?? []);
  }
  if (type in LINE_READERS) return LINE_READERS[type as keyof typeof LINE_READERS](request, key);
  const value = request.locate()[LOCATION_MEMBERS[type as keyof typeof LOCATION_MEMBERS]];
  return value ? [String(value)] : [];
}

/** A request as the firewall sees it, and the values that each type of condition compares. */

import type { Client } from "../http/client";
import { decodeHeader } from "../http/headers";
import type { RequestHead } from "../http/request-head";
import {
  decodeLeniently,
  hostnameOf,
  normaliseEscapes,
  parseQuery,
  removeDotSegments,
  splitTarget,
} from "../http/url-text";
import type { Environment } from "../log/sites";
import { canonicalPath } from "../redirects/key";
import type { ClientLocation } from "../regions/regions";
import type { ConditionType } from "./conditions";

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

/** The parts of a request that change apart, so that what each one matches can be remembered apart. */
export type Part = "line" | "headers" | "location";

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
  const path = spellPath(decodeHeader(raw.replace(/#.*/s, "")));
  const loose = collapse(path.replace(/%2F|\\/g, "/").replace(/;[^/]*/g, ""));
  const readings = [collapse(removeDotSegments(path)), collapse(path), removeDotSegments(loose)];
  return [...new Set(readings)];
}

/** Each line, and all as one, which is how most origins see them. A browser may cut `Cookie` anywhere. */
function headerValues({ head }: FirewallRequest, name: string): readonly string[] {
  const lines = head.lines(name);
  if (lines.length < 2) return lines.map(decodeHeader);
  return [...(name === "cookie" ? [] : lines), head.header(name) ?? ""].map(decodeHeader);
}

function cookieValues({ head }: FirewallRequest, name: string): string[] {
  const values: string[] = [];
  const header = head.header("cookie");
  if (!header?.toLowerCase().includes(name)) return values;
  for (const pair of header.split(";")) {
    const equals = pair.indexOf("=");
    if (equals === -1 || pair.slice(0, equals).trim().toLowerCase() !== name) continue;
    const value = pair.slice(equals + 1).replace(/^\s*"(.*)"\s*$/, "$1");
    values.push(decodeLeniently(decodeHeader(value.trim())));
  }
  return values;
}

function queryValues({ head }: FirewallRequest, name: string): string[] {
  const { query } = splitTarget(head.line.target.replace(/#.*/s, ""));
  if (!query) return [];
  return parseQuery(query).flatMap((pair) => (pair.name.toLowerCase() === name ? pair.value : []));
}

type Reader = (request: FirewallRequest, key: string) => readonly string[];

function located(member: keyof ReturnType<FirewallRequest["locate"]>): [Part, Reader] {
  return ["location", (request) => [request.locate()[member] ?? []].flat().map(String)];
}

const READERS: Record<Exclude<ConditionType, "ip_address">, [Part, Reader]> = {
  path: ["line", ({ head }) => pathReadings(splitTarget(head.line.target).path)],
  raw_path: ["line", ({ head }) => [splitTarget(head.line.target).path]],
  query: ["line", queryValues],
  host: ["line", ({ head }) => [hostnameOf(head.line.host)]],
  method: ["line", ({ head }) => [head.line.method]],
  scheme: ["line", ({ head }) => [head.line.scheme]],
  protocol: ["line", ({ protocol }) => [protocol]],
  environment: ["line", ({ environment }) => [environment]],
  region: ["line", ({ regionName }) => [regionName]],
  header: ["headers", headerValues],
  user_agent: ["headers", (request) => headerValues(request, "user-agent")],
  cookie: ["headers", cookieValues],
  geo_continent: located("continent"),
  geo_country: located("country"),
  geo_country_region: located("countryRegion"),
  geo_city: located("city"),
  geo_as_number: located("asNumber"),
};

/** Where a condition looks, and how to read its values, of which there are none if it is absent. `key` is in lower case. */
export function readerOf(type: keyof typeof READERS, key: string): [Part, Reader] {
  // HTTP/2 has no such line, and an absolute target outranks it.
  if (type === "header" && key === "host") return ["line", ({ head }) => [head.line.host]];
  return READERS[type];
}

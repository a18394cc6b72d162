/** What a row means in each product's table of redirects. */
import {
  isBlank,
  looksLikePattern,
  parseAddress,
  parseFlag,
  parseRedirect,
  parseStatus,
  quoted,
  type RawRedirect,
  readFlag,
} from "@/lib/protocol/redirects/parse-redirect";
import { badInput } from "./errors";
import { type Action, offerForAddress, offerForGuess, offerForRegex } from "./offer-rule";
import { attempt, type Exact, type Meaning, type Offer, type Pattern } from "./row";

/** Columns that are no field of a redirect, and say what kind of row it is. */
export type Mark = "regex" | "enabled" | "action" | "subdomains" | "subpaths" | "pathSuffix";
export type Cells = RawRedirect & Partial<Record<Mark, unknown>>;

/** A host name and perhaps a path, with no scheme. */
export const BARE_URL = /^(?:[\p{L}\p{N}-]+\.)+\p{L}[\p{L}\p{N}-]+(?:\/|$)/u;

export function sourceOf({ source }: Cells): string {
  return typeof source === "string" ? source.trim() : "";
}

export function exact(cells: Cells, eitherSlash?: boolean): Exact {
  return { kind: "redirect", redirect: parseRedirect(cells), eitherSlash };
}

export function redirectAction(cells: Cells): Action {
  // A pattern's destination may be a capture and nothing else, or start with one.
  const written = typeof cells.destination === "string" ? cells.destination.trim() : "";
  return {
    dest: /^[$\\]\d/.test(written) ? written : parseAddress("destination", cells.destination),
    status: parseStatus(cells),
    caseSensitive: parseFlag("caseSensitive", cells.caseSensitive) || undefined,
  };
}

export function pattern(source: string, action: Action, offer: () => Offer): Pattern {
  return { kind: "pattern", source, outcome: action.dest ?? `status ${action.status}`, offer };
}

/** The scheme plays no part in matching, so a row that changes nothing else would redirect for ever. */
export function onlyAddsHttps(source: string, destination: string): boolean {
  const rest = (url: string) => url.replace(/^https?:\/\/|\/$/g, "").replace(":splat", "*");
  return (
    source.startsWith("http://") &&
    destination.startsWith("https://") &&
    rest(source) === rest(destination)
  );
}

function isDisabled({ enabled }: Cells): boolean {
  if (enabled === undefined) return false;
  return readFlag(enabled) === false || /^\s*(disabled|inactive|off)\s*$/i.test(`${enabled}`);
}

/** Selvedge's own columns, under any of their names. */
export function readPlain(cells: Cells): Meaning {
  const source = sourceOf(cells);
  if (isDisabled(cells)) return { kind: "omitted", why: "disabled", source };
  const isRegex = cells.regex !== undefined && readFlag(cells.regex);
  if (!source || !(isRegex || looksLikePattern(source) || source.includes("?")))
    return exact(cells);
  const action = redirectAction(cells);
  if (isRegex) return pattern(source, action, () => offerForRegex(source, action));
  return {
    ...pattern(source, action, () => offerForGuess(source, action)),
    fallback: attempt(() => exact(cells)),
  };
}

/** Shopify has no patterns, but its sources may have a query. */
export function readShopify(cells: Cells): Meaning {
  const meaning = readPlain(cells);
  return meaning.kind === "pattern" && meaning.fallback?.kind === "refused"
    ? { ...meaning, fallback: undefined }
    : meaning;
}

const WORDPRESS_TAG =
  /\[(userid|userlogin|unixtime|md5|upper|lower|dashes|underscores)\]|%user(id|login|url)%/;

function wordPressAction(cells: Cells): Action {
  const kind = isBlank(cells.action) ? "url" : `${cells.action}`.trim().toLowerCase();
  const status = Number(cells.statusCode);
  if (kind === "error") return { status: status >= 400 ? status : 404 };
  if (kind !== "url" && kind !== "pass")
    throw badInput(`Redirection's action ${quoted(cells.action)} has no counterpart here.`);
  if (cells.destination === "/unknown") {
    throw badInput(
      'Redirection writes "/unknown" for a target that depends on a condition. Write it as a routing rule.',
    );
  }
  const tag = WORDPRESS_TAG.exec(`${cells.destination}`)?.[0];
  if (tag) throw badInput(`Only WordPress can fill in the ${tag} in this destination.`);
  if (kind === "url") return redirectAction(cells);
  return { ...redirectAction({ ...cells, statusCode: undefined }), status: undefined };
}

/** A row of the WordPress plugin Redirection. `has` holds the conditions that only its JSON has. */
export function readWordPress(cells: Cells, eitherSlash?: boolean, has?: Action["has"]): Meaning {
  const source = sourceOf(cells);
  if (isDisabled(cells)) return { kind: "omitted", why: "disabled", source };
  if (!source) return exact(cells);
  const action = { ...wordPressAction(cells), has };
  if (parseFlag("regex", cells.regex))
    return pattern(source, action, () => offerForRegex(source, action, true));
  if (action.dest && action.status && !has && !source.includes("?")) {
    const row = exact(cells, eitherSlash);
    if (!looksLikePattern(source)) return row;
    return { ...pattern(source, action, () => offerForGuess(source, action)), fallback: row };
  }
  return pattern(source, action, () => offerForAddress(source, action, { eitherSlash }));
}

export function readCloudflare(given: Cells): Meaning {
  const written = sourceOf(given);
  const source = BARE_URL.test(written) ? `https://${written}` : written;
  const cells = { caseSensitive: true, ...given, source };
  const row = exact(cells);
  const subdomains = parseFlag("Include subdomains", cells.subdomains);
  const matchesBelow = parseFlag("Subpath matching", cells.subpaths);
  const keepsRest = parseFlag("Preserve path suffix", cells.pathSuffix);
  if (onlyAddsHttps(source, row.redirect.destination))
    return { kind: "omitted", why: "https", source };
  if (!subdomains && !matchesBelow) return row;
  const action = redirectAction(cells);
  const subpaths = matchesBelow ? (keepsRest ? "kept" : "dropped") : undefined;
  const offer = () => offerForAddress(source, action, { subdomains, subpaths });
  return { ...pattern(written, action, offer), fallback: row };
}

/** The URLs and prefixes that a purge names: how a person may write them, and the one spelling in which edges compare them. */

import { EVERY_TAG } from "../cache/tags";
import {
  encodeUnsafe,
  hostnameOf,
  joinTarget,
  removeDotSegments,
  splitTarget,
} from "../http/url-text";
import { LIMITS } from "../limits";
import type { PurgeOrder } from "../log/changes";
import { leadingHost } from "../routing/typed-address";
import { formatCount } from "../text/counts";
import { quoteStart } from "../text/plain-text";

type Selection = Pick<PurgeOrder, "selector" | "values">;
export type UrlSelector = "urls" | "prefixes";

export function isUrlSelector(selector: unknown): selector is UrlSelector {
  return selector === "urls" || selector === "prefixes";
}

const NOUNS = { urls: "URL", prefixes: "prefix" };

/** A path with its query, after a scheme and host unless it stands for all of the project's hosts. */
export function splitAddress(pathOrUrl: string): { site: string; target: string } {
  const [, site = "", target = ""] = /^(https?:\/\/[^/?]*)?(.*)$/is.exec(pathOrUrl) ?? [];
  return { site, target };
}

function withScheme(text: string): string {
  const bare = text.replace(/^\/\//, "");
  return leadingHost(bare) ? `https://${bare}` : text;
}

/** What a person typed or pasted, as the history keeps it, or what is wrong with it. */
export function readPurgedUrl(
  selector: UrlSelector,
  typed: string,
): { value: string; problem?: undefined } | { problem: string } {
  const noun = NOUNS[selector];
  const refuse = (why: string) => ({ problem: `The ${noun} ${quoteStart(typed)} ${why}` });
  const text = typed.trim();
  if (text === "") return { problem: `A ${noun} cannot be empty.` };
  if (/\p{Cc}/u.test(text)) return refuse("holds a line break or control character.");
  const { site, target } = splitAddress(withScheme(text.replace(/#.*/, "")));
  if (site.includes("*")) return refuse("has * in its host. A path alone stands for every host.");
  const url = URL.parse(site);
  if (site ? url?.pathname !== "/" : !target.startsWith("/"))
    return refuse("is neither a path such as /blog nor a URL such as https://example.com/blog.");
  if (url?.username || url?.password) return refuse("holds a user name or password. Leave it out.");
  if (selector === "urls" && target.endsWith("*"))
    return refuse("ends in *. Purge by prefix to reach all below it, or write %2A for a star.");
  const start = target.replace(/\*+$/, "");
  if (selector === "prefixes" && start.includes("*"))
    return refuse("has * before its end. A prefix is not a pattern. Write %2A for a star.");
  const path = encodeUnsafe(start.startsWith("/") ? start : `/${start}`);
  if (path.length > LIMITS.urlBytes)
    return refuse(`is too long. A URL has at most ${formatCount(LIMITS.urlBytes)} bytes.`);
  return { value: (url?.origin ?? "") + path };
}

/** Escapes, and the bytes that a client should have escaped. */
const RESPELLED = /%[\da-f]{2}|[^\x21-\x7e]/gi;

/** Decodes what is printable, other than `delimiters`, and escapes all else in upper case. */
function respell(text: string, delimiters: string): string {
  return text.replace(RESPELLED, (found) => {
    const code = found.length === 3 ? Number.parseInt(found.slice(1), 16) : found.charCodeAt(0);
    if (code > 0xff) return encodeUnsafe(found);
    const character = String.fromCharCode(code);
    const isPlain = code > 0x20 && code < 0x7f && !delimiters.includes(character);
    return isPlain ? character : `%${code.toString(16).toUpperCase().padStart(2, "0")}`;
  });
}

/** Key settings must read the same name in either spelling. */
function respellPair(pair: string): string {
  const [name = ""] = pair.split("=", 1);
  return respell(name, "&#=%+") + respell(pair.slice(name.length), "&#");
}

/** Next.js adds this to a page's URL when its router asks for the page's data, which is a variant of the page. */
const ROUTER_PARAMETER = /^_rsc(=|$)/;

/**
 * One spelling for a path and query, however they were escaped. It may merge URLs that an origin tells
 * apart, such as `/a,b` and `/a%2Cb`, which costs a miss. Keeping two spellings apart could miss a purge.
 */
export function spellTarget(target: string): string {
  if (!/[^\x21-\x7e]|[%?#]|\/\./.test(target)) return target;
  const { path, query } = splitTarget(target.replace(/#.*/s, ""));
  const pairs = query.replaceAll("+", " ").split("&").map(respellPair);
  return joinTarget(
    removeDotSegments(respell(path, "/?#")),
    pairs.filter((pair) => pair && !ROUTER_PARAMETER.test(pair)).join("&"),
  );
}

/** A URL as it is compared. Scheme and port never count. An empty `hostname` stands for all. */
export interface SpelledUrl {
  hostname: string;
  target: string;
}

/** A value that `readPurgedUrl` gave. A prefix keeps the `?` or `&` that it ends in. */
export function spellPurged(selector: UrlSelector, value: string): SpelledUrl {
  const { site, target } = splitAddress(value);
  const spelled = spellTarget(target);
  const isOpen = spelled.includes("?") ? target.endsWith("&") : target.endsWith("?");
  const end = selector === "prefixes" && isOpen ? target.slice(-1) : "";
  return { hostname: hostnameOf(site.replace(/^.*\//, "")), target: spelled + end };
}

/** A purge's values for a list that does not name its selector. A prefix ends in `*`, as it may be typed. */
export function purgedNames({ selector, values }: Selection): string[] {
  return selector === "prefixes" ? values.map((prefix) => `${prefix}*`) : values;
}

/**
 * The values as the history stores them. Nodes of releases that had no purge by URL take them for tags when
 * they read the history, so `*` is among them: such a node purges too much, and never too little.
 */
export function storedValues(selector: string, values: string[]): string[] {
  return isUrlSelector(selector) ? [...values, EVERY_TAG] : values;
}

/** Undoes `storedValues`. */
export function namedValues({ selector, values }: { selector: string; values: string[] }) {
  return isUrlSelector(selector) ? values.filter((value) => value !== EVERY_TAG) : values;
}

/** A purge as the change log takes it. `PurgeOrder.only` says why. */
export function forEveryRelease<Order extends Selection>(
  order: Order,
): Order & Pick<PurgeOrder, "only"> {
  const { selector, values } = order;
  if (!isUrlSelector(selector)) return order;
  return { ...order, selector: "tags", values: [EVERY_TAG], only: { selector, values } };
}

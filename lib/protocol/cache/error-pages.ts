/** A project's own HTML for the edge's errors. */
import { type HeaderMap, headerWeights } from "../http/headers";
import { LIMITS } from "../limits";
import { formatCount } from "../text/counts";

/** The classes, and each status that the edge can give once it knows the site. */
export const ERROR_PAGE_KEYS = [
  ...(["5xx", "500", "502", "503", "504", "508"] as const),
  ...(["4xx", "400", "403", "404", "405", "429"] as const),
];
export type ErrorPageKey = (typeof ERROR_PAGE_KEYS)[number];
export type ErrorPages = Partial<Record<ErrorPageKey, string>>;

export const pageBytes = (html: string) => new TextEncoder().encode(html).length;

export const PAGES_TOO_LARGE = `The error pages may take ${formatCount(LIMITS.errorPagesBytes)} bytes in all.`;

export function describeErrorPages(pages: ErrorPages): string {
  const each = ERROR_PAGE_KEYS.flatMap((key) =>
    pages[key] ? `${key} (${formatCount(pageBytes(pages[key]))} bytes)` : [],
  );
  return each.join(", ") || "none";
}

/** RFC 9110 §12.5.1: the most specific range decides. */
function acceptsHtml(request: HeaderMap): boolean {
  const weights = headerWeights(request, "accept");
  const weight = weights.get("text/html") ?? weights.get("text/*") ?? weights.get("*/*");
  return weights.size === 0 || (weight ?? 0) > 0;
}

/** The page for a status, or else for its class, if the request will take one. */
export function choosePage(
  pages: Partial<Record<string, string>>,
  status: number,
  request: HeaderMap,
): string | undefined {
  const html = pages[status] ?? pages[`${Math.floor(status / 100)}xx`];
  return html && acceptsHtml(request) ? html : undefined;
}

/** The edge makes each value itself and none holds markup, so none is escaped. */
export function fillPage(
  html: string,
  values: { status: number; code: string; requestId: string },
): string {
  return html.replace(/\{\{(status|code|requestId)\}\}/g, (_, name: keyof typeof values) =>
    String(values[name]),
  );
}

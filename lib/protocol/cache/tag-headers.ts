/** The setting `tagHeaders`: response headers that carry tags as they did for another CDN. */
import { z } from "zod";
import type { HeaderMap } from "../http/headers";
import { LIMITS } from "../limits";
import { TAG_HEADER } from "./tags";

/** Visitors never get a tag header, so one of these would break a site, or put its secrets in the request log. */
const RESERVED = new RegExp(
  `^(${[
    "(accept|access-control|content|cross-origin|proxy|sec|x-nextjs|x-selvedge|x-vercel)-.*",
    ".*(authenticat|authorization|cookie|-control|-policy).*",
    "age|allow|alt-svc|cache-status|clear-site-data|connection|date|etag|expires|keep-alive",
    "last-modified|link|location|pragma|refresh|retry-after|server|server-timing",
    "strict-transport-security|te|trailer|transfer-encoding|upgrade|vary|via",
    "x-content-type-options|x-frame-options|x-middleware-.*|x-robots-tag",
  ].join("|")})$`,
);

function nameProblem(name: string, index: number, names: string[]): string | undefined {
  const lower = name.toLowerCase();
  if (!/^[a-z][\w-]{0,63}$/.test(lower)) return "Give a header's name, such as Surrogate-Key.";
  if (lower === TAG_HEADER) return `${name} is always read. Leave it out.`;
  if (RESERVED.test(lower))
    return `${name} cannot carry tags. It has a meaning of its own, and visitors would no longer get it.`;
  if (names.findIndex((one) => one.toLowerCase() === lower) < index)
    return `${name} is named twice.`;
  return undefined;
}

export const tagHeadersSchema = z
  .array(z.string().trim())
  .max(LIMITS.tagHeaders, { error: `Name at most ${LIMITS.tagHeaders} headers.`, abort: true })
  .superRefine((names, context) => {
    const problem = names.map(nameProblem).find(Boolean);
    if (problem) context.addIssue(problem);
  });

/** Takes the named headers out of a map that the caller owns. */
export function dropTagHeaders(headers: HeaderMap, tagHeaders: string[]): HeaderMap {
  for (const name of tagHeaders) delete headers[name.toLowerCase()];
  return headers;
}

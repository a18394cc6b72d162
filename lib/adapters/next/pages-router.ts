/**
 * Next.js gives a page of the Pages Router no tags, and sends none of the headers that are stored with it.
 * Here it gets the tag of its path, which `revalidatePath` and `res.revalidate` purge, on all its URLs and its data.
 */
import { POSITION_HEADER } from "@/lib/protocol/http/app-headers";
import { decodeLeniently } from "@/lib/protocol/http/url-text";
import { currentRequest } from "../runtime/request-scope";
import { edgeTags } from "./edge-tags";
import { pathTag, type Value } from "./next-internals";

/** A path's own tag. Next.js leaves some escapes in a cache key that it decodes in a route's parameters. */
export function ownTag(path: string): string {
  return pathTag(decodeLeniently(path));
}

/** A page in a locale also has the tag of its path without one, which so stands for every locale. */
export function pathTags(path: string, locales: readonly string[]): string[] {
  const [, first = "", ...rest] = path.split("/");
  const paths = locales.includes(first) ? [path, `/${rest.join("/")}`] : [path];
  return edgeTags(paths.map(ownTag));
}

/** Has each request that Next.js answers from this page send its position. Each of them reads `headers`. */
export function sendPosition(page: Value): Value {
  const own = Object.getOwnPropertyDescriptor(page, "headers");
  return Object.defineProperty(page, "headers", {
    get() {
      const headers: Value["headers"] = own?.get ? own.get.call(page) : own?.value;
      currentRequest()?.setHeader(POSITION_HEADER, headers?.[POSITION_HEADER]);
      return headers;
    },
  });
}

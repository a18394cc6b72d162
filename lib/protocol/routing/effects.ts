import {
  encodeComponent,
  encodeUnsafe,
  mergeQueries,
  parseQuery,
  splitTarget,
} from "../http/url-text";
import type { CompiledRoute } from "./compile-route";
import type { Edit } from "./edits";
import { type Bindings, expandHeader, expandText, expandUrl } from "./template";

/** The changes that the matching routes have asked for so far. */
export class Effects {
  readonly request: Edit[] = [];
  readonly query: Edit[] = [];
  readonly response = { rules: [] as Edit[], deployment: [] as Edit[] };
  /** The path that the origin is to see, whatever the routing. */
  path: string | undefined;
  cacheable = true;
  /** In lower case, the query parameters that routes have given a value. */
  readonly written: string[] = [];

  add(route: CompiledRoute, bindings: Bindings, layer: "rules" | "deployment"): void {
    this.cacheable &&= route.cacheable;
    for (const { type, op, key, values } of route.edits) {
      if (type === "request.path") {
        this.path = expandUrl(values[0] ?? [], bindings);
        continue;
      }
      const expand = type === "request.query" ? expandText : expandHeader;
      const edits =
        type === "request.query"
          ? this.query
          : type === "request.headers"
            ? this.request
            : this.response[layer];
      const name = Array.isArray(key) ? expand(key, bindings) : key;
      if (edits === this.query && op !== "delete" && typeof name === "string")
        this.written.push(name.toLowerCase());
      edits.push({
        op,
        key: name,
        values: values.map((value) => expand(value, bindings)),
      });
    }
  }
}

/** A route's destination, with the request's query carried over. */
export function expandDestination(
  route: CompiledRoute,
  bindings: Bindings,
  requestQuery: string,
): { base: string; query: string; fragment: string; written: string[] } {
  const url = expandUrl(route.dest ?? [], bindings);
  const fragmentAt = url.includes("#") ? url.indexOf("#") : url.length;
  const { path: base, query } = splitTarget(url.slice(0, fragmentAt));
  const written = new Set(parseQuery(query).map(({ name }) => name));
  const added = route.queryNames
    .filter((name) => !written.has(name))
    .map(
      (name) =>
        `${encodeUnsafe(name)}=${encodeComponent(expandText([{ capture: name }], bindings))}`,
    );
  return {
    base,
    query: mergeQueries(requestQuery, [query, ...added].filter(Boolean).join("&")),
    fragment: url.slice(fragmentAt),
    written: [...written, ...route.queryNames].map((name) => name.toLowerCase()),
  };
}

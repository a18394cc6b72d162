import type { DescribedRoute, RouteHandler } from "../describe-route";

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"] as const;

/** The answer to every path that no route has. */
const FALLBACK = "/api/selvedge/not-found";

/** What each `route.ts` exports, by its path inside `app/`. */
export type RouteModules = Record<string, Record<string, unknown>>;

export interface ListedRoute {
  method: (typeof METHODS)[number];
  /** With its parameters in braces. */
  path: string;
  handler: RouteHandler & Partial<DescribedRoute>;
}

function urlPath(file: string): string {
  const folders = file.split("/").filter((part) => !/^(\.?|\(.*\)|route\.ts)$/.test(part));
  return `/${folders.join("/")}`.replace(/\[+(?:\.{3})?(\w+)\]+/g, "{$1}");
}

export function listRoutes(modules: RouteModules): ListedRoute[] {
  return Object.entries(modules)
    .flatMap(([file, exported]) =>
      METHODS.filter((method) => exported[method]).map((method) => ({
        method,
        path: urlPath(file),
        handler: exported[method] as ListedRoute["handler"],
      })),
    )
    .filter(({ path }) => path !== FALLBACK)
    .sort((a, b) => a.path.localeCompare(b.path, "en"));
}

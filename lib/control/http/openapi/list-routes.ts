import type { DescribedRoute, RouteHandler } from "../describe-route";

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"] as const;

/** The answer to every path that no route has. */
const FALLBACK = "/api/selvedge/not-found";

/** What each `route.ts` exports, by its path inside `app/`. */
export type RouteModules = Record<string, Record<string, unknown>>;

/** The JSON Schemas of their answers, by the same path and then by method. The build makes them. */
export type AnswerSchemas = Record<string, Record<string, object>>;

export interface ListedRoute {
  method: (typeof METHODS)[number];
  /** With its parameters in braces. */
  path: string;
  handler: RouteHandler & Partial<DescribedRoute>;
  answer?: object;
}

function urlPath(file: string): string {
  const folders = file.split("/").filter((part) => !/^(\.?|\(.*\)|route\.ts)$/.test(part));
  return `/${folders.join("/")}`.replace(/\[+(?:\.{3})?(\w+)\]+/g, "{$1}");
}

export function listRoutes(modules: RouteModules, answers: AnswerSchemas = {}): ListedRoute[] {
  const byPath = new Map(Object.entries(answers).map(([file, own]) => [urlPath(file), own]));
  return Object.entries(modules)
    .flatMap(([file, exported]) =>
      METHODS.filter((method) => exported[method]).map((method) => ({
        method,
        path: urlPath(file),
        handler: exported[method] as ListedRoute["handler"],
        answer: byPath.get(urlPath(file))?.[method],
      })),
    )
    .filter(({ path }) => path !== FALLBACK)
    .sort((a, b) => a.path.localeCompare(b.path, "en"));
}

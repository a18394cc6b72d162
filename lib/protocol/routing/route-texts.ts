import type { Route } from "./route";

/** A text of a route in which `$NAME` may stand for a capture or an environment variable. */
export interface RouteText {
  /** A path into the route, as a `RouteError` has. */
  field: string;
  text: string;
  /** The variables that are expanded here. */
  env: string[];
}

export function routeTexts({ dest, headers = {}, transforms = [], env = [] }: Route): RouteText[] {
  return [
    ...(dest ? [{ field: "dest", text: dest, env }] : []),
    ...Object.entries(headers).flatMap((entry) =>
      entry.map((text) => ({ field: `headers.${entry[0]}`, text, env })),
    ),
    ...transforms.flatMap(({ target, args = [], env: own = [] }, index) => {
      const at = (part: string) => (text: string) => ({
        field: `transforms.${index}.${part}`,
        text,
        env: [...env, ...own],
      });
      const keys = typeof target?.key === "string" ? [target.key] : [];
      return [...keys.map(at("target")), ...[args].flat().map(at("args"))];
    }),
  ];
}

/** The name in each `$name` and `${name}` of a text. */
export function mentionedNames(text: string): string[] {
  return [...text.matchAll(/\$(?:\{(\w+)\}|(\w+))/g)].map(
    ([, braced, bare = ""]) => braced ?? bare,
  );
}

/** The environment variables that a route expands. */
export function usedVariables(route: Route): string[] {
  const used = routeTexts(route).flatMap(({ text, env }) =>
    mentionedNames(text).filter((name) => env.includes(name)),
  );
  return [...new Set(used)];
}

/** Whether `$name` can be read as one of the route's captures, judged without compiling it. */
function isCapture({ src, has = [] }: Route, name: string): boolean {
  const declared = new RegExp(`[<:]${name}\\b`);
  return (
    /^\d/.test(name) ||
    declared.test(src) ||
    has.some(({ type, key = "", value }) => {
      const own =
        type === "host" ? "host" : value ? "" : type === "header" ? key.toLowerCase() : key;
      return own.split(/\W/)[0] === name || JSON.stringify(value ?? "").includes(`<${name}>`);
    })
  );
}

/**
 * The route with `env` listing the `$NAME`s that it mentions and does not capture. As with Vercel's
 * CLI, only those in upper case count, unless `anyCase` is set.
 */
export function withVariables(route: Route, { anyCase = false } = {}): Route {
  const texts = routeTexts(route);
  const kept = (route.env ?? []).filter((name) => texts.some(({ text }) => text.includes(name)));
  const added = texts.flatMap(({ text, env }) =>
    mentionedNames(text).filter(
      (name) =>
        !env.includes(name) && (anyCase || name === name.toUpperCase()) && !isCapture(route, name),
    ),
  );
  const env = [...new Set([...kept, ...added])];
  return { ...route, env: env.length > 0 ? env : undefined };
}

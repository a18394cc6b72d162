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

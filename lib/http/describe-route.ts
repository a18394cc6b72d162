import type { z } from "zod";

export type RouteHandler = (
  request: Request,
  route: { params: Promise<Record<string, unknown>> },
) => Promise<Response>;

export interface RouteTraits {
  /** Members of the schema that the route fills in itself. */
  fixed?: string[];
  /** Members of the schema that callers send under another name, as `{ name: "domain" }`. */
  renamed?: Record<string, string>;
  /** The member of the schema that is the whole body. The others are then in the query. */
  body?: string;
  /** The content type of a body that is not parsed as JSON. The schema is then the query's. */
  upload?: string;
  /** Who calls it, if not a member with an API token. */
  caller?: "installation" | "anyone";
}

export interface RouteDescription extends RouteTraits {
  summary: string;
  input?: z.ZodType;
}

export type DescribedRoute = RouteHandler & { description: RouteDescription };

export type Route = RouteHandler & {
  /** Enters the route in the OpenAPI document. `input` is the very schema that its operation parses. */
  describe(summary: string, input?: z.ZodType, traits?: RouteTraits): DescribedRoute;
};

/** Gives a route handler its `describe`. */
export function describable(handler: RouteHandler): Route {
  return Object.assign(handler, {
    describe: (summary: string, input?: z.ZodType, traits?: RouteTraits) =>
      Object.assign(handler, { description: { summary, input, ...traits } }),
  });
}

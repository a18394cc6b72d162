import type { z } from "zod";

export type RouteHandler = (
  request: Request,
  route: { params: Promise<Record<string, unknown>> },
) => Promise<Response>;

interface RouteTraits {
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

/** `answer` never has a value. The build reads its type, to describe a success in the OpenAPI document. */
export type DescribedRoute<Body = unknown> = RouteHandler & {
  description: RouteDescription;
  answer?: Body;
};

/** A response that says in its type what JSON it has. */
export type JsonResponse<Body> = Response & { answer?: Body };

/** The JSON that comes of what an operation returns. */
export type BodyOf<Result> = Result extends JsonResponse<infer Body> ? Body : Result;

export type Route<Body = unknown> = RouteHandler & {
  /** Enters the route in the OpenAPI document. `input` is the very schema that its operation parses. */
  describe(summary: string, input?: z.ZodType, traits?: RouteTraits): DescribedRoute<Body>;
};

/** Gives a route handler its `describe`. */
export function describable<Body = unknown>(handler: RouteHandler): Route<Body> {
  return Object.assign(handler, {
    describe: (summary: string, input?: z.ZodType, traits?: RouteTraits) =>
      Object.assign(handler, { description: { summary, input, ...traits } }),
  });
}

import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { fieldError } from "@/lib/protocol/errors";
import { encodeHeader, type HeaderMap, headerValue } from "@/lib/protocol/http/headers";
import { LIMITS } from "@/lib/protocol/limits";
import { nearestDomain } from "@/lib/protocol/log/hostnames";
import { simulatedLocation } from "@/lib/protocol/regions/regions";
import { describeDestination } from "@/lib/protocol/routing/describe";
import { editHeaders, HEADER_NAME } from "@/lib/protocol/routing/edits";
import type { Decider, Destination, Step } from "@/lib/protocol/routing/resolution";
import { resolve } from "@/lib/protocol/routing/resolve";
import { NOT_A_URL, typedUrl } from "@/lib/protocol/routing/typed-address";
import { isSame } from "@/lib/protocol/text/same-json";
import { loadProject } from "../projects/read-projects";
import { loadRouting } from "./load-routing";

/** Lines of `Name: value`, as they would be pasted from a browser or a terminal. */
const headerLines = z
  .string()
  .max(LIMITS.requestHeaderBytes)
  .default("")
  .transform((text, check) => {
    const headers: HeaderMap = Object.create(null);
    for (const [index, line] of text.split(/\r?\n/).entries()) {
      if (!line.trim()) continue;
      const [name = "", ...rest] = line.trim().split(":");
      if (rest.length === 0 || !HEADER_NAME.test(name))
        check.addIssue(`Line ${index + 1} is not "Name: value".`);
      const key = name.toLowerCase();
      const values = [headerValue(headers, key) ?? [], encodeHeader(rest.join(":").trim())].flat();
      headers[key] = values.join(key === "cookie" ? "; " : ", ");
    }
    return headers;
  });

export const testRequestInput = z.object({
  ...projectInput,
  url: z
    .string({ error: "Enter a path or a URL." })
    .trim()
    .min(1, "Enter a path or a URL.")
    .max(LIMITS.urlBytes),
  method: z
    .string()
    .regex(/^[A-Z]{1,20}$/, "Use a method such as GET.")
    .default("GET"),
  headers: headerLines,
  /** As in a `Cookie` header. A line break parts cookies too. */
  cookies: z.string().max(LIMITS.requestHeaderBytes).default(""),
  /** Adds that region's made-up location headers. */
  region: z.string().optional(),
  /** Of the rules. */
  version: z.enum(["staged", "live"]).default("staged"),
  /** The version of the bulk redirects, which are published apart. */
  redirects: z.enum(["staged", "live"]).default("live"),
});

export interface RouteTest {
  url: string;
  steps: Step[];
  destination: Destination;
  decidedBy?: Decider;
  /** What the edge would send, if the destination is an origin. It adds its forwarding headers too. */
  request?: { method: string; url: string; headers: Record<string, string> };
  /** The headers that routes would put on a response that had none. */
  responseHeaders: Record<string, string>;
  /** The response headers that routes remove. */
  removedHeaders: string[];
  cacheable: boolean;
  /** What could make a real request end otherwise. */
  notes: string[];
}

function flatten(headers: HeaderMap): Record<string, string> {
  return Object.fromEntries(
    Object.keys(headers).flatMap((name) =>
      headers[name] === undefined ? [] : [[name, headerValue(headers, name) ?? ""]],
    ),
  );
}

/** Runs a made-up request through the edge's own engine, and reports each step. Nothing is fetched. */
export async function testRequest(ctx: Context, raw: unknown): Promise<RouteTest> {
  const input = parseInput(testRequestInput, raw);
  const { url: text, method, headers: given, region } = input;
  const { id } = await requireProject(ctx, input, "team:read");
  const project = await loadProject(ctx, ctx.db, id);
  const staged = { rules: input.version === "staged", redirects: input.redirects === "staged" };

  const url = typedUrl(text, project.url);
  if (!url) throw fieldError("bad_request", "url", NOT_A_URL);
  url.host = headerValue(given, "host") ?? url.host;
  const routing = await loadRouting(ctx, id, staged, url.hostname);
  const cookie = [headerValue(given, "cookie") ?? "", ...encodeHeader(input.cookies).split(/\r?\n/)]
    .map((part) => part.trim())
    .filter(Boolean)
    .join("; ");
  const headers: HeaderMap = {
    "x-forwarded-host": url.host,
    "x-forwarded-proto": url.protocol.slice(0, -1),
    ...(region ? simulatedLocation(region).headers : {}),
    ...given,
    host: undefined,
    cookie: cookie || undefined,
  };

  const steps: Step[] = [];
  const target = url.href.slice(url.origin.length).replace(/#.*/, "");
  const request = { method, host: url.host, hostname: url.hostname, target, headers };
  const resolution = resolve(request, routing.tableFor(url.hostname), steps);
  const { destination, decidedBy, cacheable } = resolution;
  const notes = nearestDomain(routing.hostnames, url.hostname)
    ? []
    : [`${url.hostname} is not one of the project's domains. It was tested as if it were.`];
  if (routing.hasStagedRedirects && !staged.redirects) {
    const { tableFor } = await loadRouting(ctx, id, { ...staged, redirects: true }, url.hostname);
    const later = resolve(request, tableFor(url.hostname)).destination;
    if (!isSame(later, destination))
      notes.push(
        `Staged bulk redirects were left out. Once they are published: ${describeDestination(later)}`,
      );
  }
  editHeaders(headers, resolution.requestEdits, "request");
  const edits = [...resolution.deploymentEdits, ...resolution.ruleEdits];
  const response: HeaderMap =
    destination.kind === "redirect" ? { location: destination.location } : {};
  editHeaders(response, edits, "response");

  const origin =
    destination.kind === "proxy"
      ? (destination.origin ?? routing.originUrl ?? "") + destination.target
      : undefined;
  return {
    url: url.origin + target,
    steps,
    destination,
    decidedBy,
    request: origin === undefined ? undefined : { method, url: origin, headers: flatten(headers) },
    responseHeaders: flatten(response),
    removedHeaders: edits.flatMap(({ op, key, values }) =>
      op === "delete" && values.length === 0
        ? typeof key === "string"
          ? key.toLowerCase()
          : JSON.stringify(key)
        : [],
    ),
    cacheable,
    notes,
  };
}

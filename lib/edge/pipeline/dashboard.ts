/** The dashboard's name at the edge. Its requests go to a control plane as they are: no rule, cache or log sees them. */

import type { IncomingMessage } from "node:http";
import { signClient } from "@/lib/net/forwarded-client";
import { FORWARDED_CLIENT_HEADER } from "@/lib/protocol/api/headers";
import type { Outcome } from "@/lib/protocol/cache/cache-status";
import { callerAddress } from "@/lib/protocol/http/callers";
import { endToEndHeaders } from "@/lib/protocol/http/headers";
import type { Output } from "../cache/reply";
import type { Cancellation } from "../model/cancellation";
import { EdgeError } from "../model/edge-error";
import { claimsHttps } from "../model/https-address";
import { type EdgeRequest, hasBody } from "../model/request";
import { schemeOf } from "../origin/forward-headers";
import { Upload } from "../origin/upload";
import type { Edge } from "./edge";
import { filterHead } from "./filter";
import { redirectTo } from "./https-redirect";
import { hostnameOf, readAddress } from "./route";

const PASSED: Outcome = { result: "BYPASS", reason: "rule-opt-out", forward: "bypass" };
const NOT_FORWARDED = /^(host$|expect$|forwarded$|x-forwarded-|x-selvedge-client)/;

/** The dashboard's address, if the request is for its name. */
export function dashboardAsked({ follower }: Edge, message: IncomingMessage): URL | undefined {
  const door = follower.state?.sites.frontDoor;
  if (!door?.dashboardHostname || !door.dashboardUrl) return undefined;
  const isAsked = hostnameOf(readAddress(message).host) === door.dashboardHostname;
  return isAsked ? new URL(door.dashboardUrl) : undefined;
}

export async function serveDashboard(
  edge: Edge,
  request: EdgeRequest,
  dashboard: URL,
  cancellation: Cancellation,
): Promise<Output> {
  const { options } = edge;
  const { message, peer } = request;
  const { target } = readAddress(message);
  if (dashboard.protocol === "https:" && schemeOf(options, request) !== "https") {
    if (!claimsHttps(message)) return redirectTo(edge, request, dashboard.origin + target);
    const cause = "The dashboard needs HTTPS. If a proxy ends TLS, name it in --trusted-proxy.";
    throw new EdgeError("MALFORMED_REQUEST_HEADER", cause, { forVisitor: cause });
  }

  const headers = endToEndHeaders(message.headers, (name) => NOT_FORWARDED.test(name));
  const client = callerAddress(peer, message.headers, options.trustedProxies);
  headers[FORWARDED_CLIENT_HEADER] = signClient(options.sealingKey, client);
  edge.connections.noteFetch(message);
  const response = await edge.controlPlanes.fetch({
    path: target,
    method: message.method ?? "GET",
    host: dashboard.host,
    headers,
    body: hasBody(message) ? new Upload(message) : undefined,
    cancellation,
  });
  const own = endToEndHeaders(response.headers, () => false);
  const head = { status: response.status, headers: own, tags: [] };
  return filterHead(edge, request, head, PASSED, response);
}

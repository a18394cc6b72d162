/**
 * The admission phase, which every entrance runs before routing: the long way, the fast path and upgrades.
 * A site with no `gate` has nothing to check.
 */

import { Client } from "@/lib/protocol/http/client";
import { headerValue } from "@/lib/protocol/http/headers";
import { mapLines, RequestHead, rawLines } from "@/lib/protocol/http/request-head";
import { LIMITS } from "@/lib/protocol/limits";
import { checkFirewall } from "../features/firewall/check-firewall";
import { checkProtection } from "../features/protection/check-protection";
import {
  ADMITTED,
  type Admission,
  type AdmissionRequest,
  type HandedOver,
} from "../model/admission";
import { locateClient } from "../model/client-location";
import { TooCostly } from "../model/follow-routes";
import { isInspecting, type Routed, type RoutedRequest } from "../model/request";
import type { Edge } from "./edge";
import type { FoundSite } from "./route";

/**
 * Decides whether a request may go on. It counts the request, so call it once.
 * If matching takes more than `maxSteps` it throws `TooCostly`, and has counted nothing.
 */
function admit(edge: Edge, request: AdmissionRequest, maxSteps: number | undefined): Admission {
  const { firewall, protection } = request.site.gate ?? {};
  const admission = firewall ? checkFirewall(edge.counters, firewall, request, maxSteps) : ADMITTED;
  // A firewall rule's `bypass` skips only the rest of the firewall.
  if (!protection || admission.answer) return admission;
  const answer = checkProtection(edge, request, protection);
  return answer ? { ...admission, answer } : admission;
}

/** For the fast path, which cannot wait. It gives nothing for a request that is costly to match. */
export function admitAtOnce(edge: Edge, request: AdmissionRequest): Admission | undefined {
  try {
    return admit(edge, request, LIMITS.quickRoutingSteps);
  } catch (error) {
    if (error instanceof TooCostly) return undefined;
    throw error;
  }
}

/** A request that is costly to match waits its turn, as it does for routing. */
function admitInTurn(edge: Edge, found: FoundSite, request: AdmissionRequest) {
  return edge.routing.run(found, (maxSteps) => admit(edge, request, maxSteps));
}

function admissionRequest(edge: Edge, request: FoundSite): AdmissionRequest {
  const { message, askedSite, state, regionName } = request;
  const { scheme, host, target, headers } = request.asked;
  const line = { method: message.method ?? "GET", scheme, host, target };
  const client = new Client(headerValue(headers, "x-real-ip") ?? "");
  let location: ReturnType<typeof locateClient> | undefined;
  return {
    client,
    head: new RequestHead(line, rawLines(message.rawHeaders)),
    protocol: `HTTP/${message.httpVersion}`,
    environment: askedSite.isPreview ? "preview" : "production",
    regionName,
    locate: () => (location ??= locateClient(edge, request, client.address)),
    sentTarget: request.sentTarget,
    site: askedSite,
    state,
    isOwn: isInspecting(edge.options, request),
    isRewritten: false,
  };
}

/** Admits a request that Node.js has parsed, unless an earlier entrance has. */
export function admitMessage(
  edge: Edge,
  request: FoundSite,
  earlier?: HandedOver,
): Admission | Promise<Admission> {
  const { askedSite, asked } = request;
  if (!askedSite.gate) return ADMITTED;
  if (earlier?.site === askedSite && earlier.target === asked.target) return earlier.admission;
  return admitInTurn(edge, request, admissionRequest(edge, request));
}

function rewrittenRequests(first: AdmissionRequest, { gated = [] }: Pick<Routed, "gated">) {
  return gated.map(({ site, host, target, headers }): AdmissionRequest => {
    const head = new RequestHead({ ...first.head.line, host, target }, mapLines(headers));
    const environment = site.isPreview ? "preview" : "production";
    return { ...first, site, head, environment, isRewritten: true };
  });
}

/** A rewrite to another project passes that project's gate too, as it would if it went over the network. */
export async function admitRewrites(
  edge: Edge,
  request: FoundSite,
  routed: Pick<Routed, "gated">,
): Promise<Admission> {
  for (const inner of rewrittenRequests(admissionRequest(edge, request), routed)) {
    const admission = await admitInTurn(edge, request, inner);
    const tally = admission.matches && edge.traffic.tally(inner.site, request.regionName);
    tally?.countFirewall(admission.matches ?? [], 1, request.state.wallClock());
    if (admission.answer) return admission;
  }
  return ADMITTED;
}

/** Whether the protection of each site on a request's way lets it in. It counts nothing, so it may be asked again. */
export function passesProtection(edge: Edge, request: FoundSite, routed: RoutedRequest): boolean {
  const first = admissionRequest(edge, request);
  return [first, ...rewrittenRequests(first, routed)].every((one) => {
    const protection = one.site.gate?.protection;
    return !protection || !checkProtection(edge, one, protection);
  });
}

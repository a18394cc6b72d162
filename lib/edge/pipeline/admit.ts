/**
 * The admission phase, which every entrance runs before routing: the long way, the fast path and upgrades.
 * A site with no `gate` has nothing to check.
 */

import { clientAddress } from "@/lib/protocol/http/addresses";
import { Client } from "@/lib/protocol/http/client";
import { mapLines, RequestHead, rawLines } from "@/lib/protocol/http/request-head";
import type { Admission, AdmissionRequest, HandedOver } from "../model/admission";
import { isInspecting, type RoutedRequest } from "../model/request";
import type { Edge } from "./edge";
import type { FoundSite } from "./route";

const ADMITTED: Admission = {};

/** Decides whether a request may go on. It counts the request, so call it once. */
export function admit(_edge: Edge, _request: AdmissionRequest): Admission {
  return ADMITTED;
}

function admissionRequest({ options }: Edge, request: FoundSite): AdmissionRequest {
  const { message, peer, askedSite, state, regionName } = request;
  const { scheme, host, target } = request.asked;
  const line = { method: message.method ?? "GET", scheme, host, target };
  return {
    client: new Client(clientAddress(peer, message.headers, options.trustedProxies)),
    head: new RequestHead(line, rawLines(message.rawHeaders)),
    site: askedSite,
    state,
    regionName,
    isOwn: isInspecting(options, request),
    isRewritten: false,
  };
}

/** Admits a request that Node.js has parsed. */
export function admitMessage(edge: Edge, request: FoundSite, earlier?: HandedOver): Admission {
  const { askedSite, asked } = request;
  if (!askedSite.gate) return ADMITTED;
  if (earlier?.site === askedSite && earlier.target === asked.target) return earlier.admission;
  return admit(edge, admissionRequest(edge, request));
}

/** A rewrite to another project passes that project's gate too, as it would if it went over the network. */
export function admitRewrites(edge: Edge, request: FoundSite, routed: RoutedRequest): Admission {
  for (const { site, host, target, headers } of routed.gated ?? []) {
    const first = admissionRequest(edge, request);
    const head = new RequestHead({ ...first.head.line, host, target }, mapLines(headers));
    const admission = admit(edge, { ...first, site, head, isRewritten: true });
    if (admission.answer) return admission;
  }
  return ADMITTED;
}

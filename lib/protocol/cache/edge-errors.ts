/** Each error that the edge gives itself, in words, with the next step. The keys are the values of `x-vercel-error`. */
import type { CurePlace } from "./cures";

type Words = [why: string, cure: string, place?: CurePlace];

export const EDGE_ERRORS = {
  MALFORMED_REQUEST_HEADER: [
    "A header of the request is malformed.",
    "Have the client send valid HTTP, with one `Host`.",
  ],
  INVALID_REQUEST_PATH: [
    "The request's path cannot be sent on safely.",
    "Take any `..` or encoded separator out of the link, or check the rule that rewrites it.",
    "rules",
  ],
  INVALID_IMAGE_OPTIMIZE_REQUEST: [
    "The image's source, width or quality is not allowed, or the source is no image.",
    "Change the request, or allow it under `images` in vercel.json.",
  ],
  UNKNOWN_REGION: [
    "The request names a region that this edge does not serve.",
    "Give `x-selvedge-region` a name from Regions, or leave it out.",
    "regions",
  ],
  DEPLOYMENT_PROTECTED: [
    "The site is protected, and the request has no pass.",
    "Sign in or enter the password in a browser. Have a script, or another project's rule, send `x-vercel-protection-bypass`.",
  ],
  UNTRUSTED_ADDRESS: [
    "The client's address is not one that the project trusts.",
    "Add it under Protection, or have the client send `x-vercel-protection-bypass`.",
  ],
  TOO_MANY_ATTEMPTS: [
    "There have been too many attempts to get into this protected site.",
    "Wait for the time that `Retry-After` gives.",
  ],
  DEPLOYMENT_NOT_FOUND: [
    "No deployment answers for this host name.",
    "Deploy to production, or use the address of a deployment that still exists.",
    "deployments",
  ],
  NOT_FOUND: [
    "The deployment has no such file.",
    "Correct the link, deploy the file, or add a rule that redirects the path.",
    "rules",
  ],
  INVALID_REQUEST_METHOD: ["This address does not take the request's method.", "Ask with `GET`."],
  FIREWALL_DENIED: [
    "An IP block or a rule of the firewall denied the request.",
    "If it should have been served, narrow or remove that block or rule, and publish the firewall.",
    "firewall",
  ],
  RATE_LIMITED: [
    "The client is over one of the firewall's rate limits.",
    "Have it wait as long as `Retry-After` says, raise the limit, or add a system bypass for its address.",
    "firewall",
  ],
  URL_TOO_LONG: [
    "The URL is longer than the edge accepts.",
    "Move its data into a request's body.",
  ],
  REQUEST_HEADER_TOO_LARGE: [
    "The request's headers are larger than the edge accepts.",
    "Set fewer or smaller cookies, and clear the browser's.",
  ],
  INTERNAL_UNEXPECTED_ERROR: [
    "The edge failed unexpectedly.",
    "Look for the request's id in the server's log, which has the cause.",
  ],
  DNS_HOSTNAME_NOT_FOUND: [
    "The origin's host name has no address.",
    "Check its spelling and its DNS records, or point a new deployment at another origin.",
    "deployments",
  ],
  DNS_HOSTNAME_RESOLVED_PRIVATE: [
    "The origin has a private address, which this server may not dial.",
    "Use a public origin, or start Selvedge with `--allow-private` and its range.",
  ],
  OPTIMIZED_EXTERNAL_IMAGE_REQUEST_FAILED: [
    "The image's source could not be reached, or answered with an error.",
    "Check that the server of the source image is running.",
  ],
  OPTIMIZED_EXTERNAL_IMAGE_REQUEST_INVALID: [
    "The image's source is missing, or redirects too often.",
    "Open the source's URL, and link to the address at which the image is.",
  ],
  OPTIMIZED_EXTERNAL_IMAGE_REQUEST_UNAUTHORIZED: [
    "The image's source asks for a sign-in.",
    "Make the source public, since the edge sends it no cookie or credential.",
  ],
  INVALID_RESPONSE_STATUS: [
    "The origin answered with a status over 599.",
    "Have the origin use a status from 200 to 599.",
  ],
  ROUTER_CANNOT_MATCH: [
    "The request is too costly to match, or a rule's destination is no URL.",
    "Try the URL under Routing Rules, and simplify the pattern or correct the destination.",
    "rules",
  ],
  ROUTER_EXTERNAL_TARGET_CONNECTION_ERROR: [
    "The origin refused the connection, closed it, or did not speak HTTP.",
    "Check that the origin is running, or point a new deployment at another.",
    "deployments",
  ],
  ROUTER_EXTERNAL_TARGET_HANDSHAKE_ERROR: [
    "TLS with the origin failed.",
    "Give the origin a trusted certificate for its host name, or use `http://` if it has no TLS.",
    "deployments",
  ],
  EDGE_NOT_READY: ["The edge is starting.", "Try again in a moment."],
  EDGE_OUT_OF_DESCRIPTORS: [
    "The edge has too many files and connections open.",
    "Raise `ulimit -n`, and start Selvedge again.",
  ],
  PROJECT_OVERLOADED: [
    "The project is using all of its share of the edge.",
    "Try again in a moment. If it lasts, cache more of the site, or speed up its origin.",
  ],
  IMAGE_QUEUE_FULL: [
    "Too many images are waiting to be optimised.",
    "Try again in a moment. If it lasts, ask for fewer widths and qualities.",
  ],
  ROUTER_EXTERNAL_TARGET_ERROR: [
    "The origin did not answer in time.",
    "Speed up the origin, or start Selvedge with a longer `--origin-timeout`.",
  ],
  NOT_CACHED: [
    "The request accepts only a cached copy, and there is none that will do.",
    "Send it with no `Cache-Control: only-if-cached`.",
  ],
  INFINITE_LOOP_DETECTED: [
    "The request came back to the edge in a loop.",
    "Point the deployment and any rewrite at the origin itself, and not at an address of the edge.",
    "deployments",
  ],
} satisfies Record<string, Words>;

export type EdgeErrorCode = keyof typeof EDGE_ERRORS;

/** Nothing for a code that is not the edge's, as an origin that runs on Vercel may send. */
export function describeEdgeError(code: string | undefined): Words | undefined {
  return code && Object.hasOwn(EDGE_ERRORS, code) ? EDGE_ERRORS[code as EdgeErrorCode] : undefined;
}

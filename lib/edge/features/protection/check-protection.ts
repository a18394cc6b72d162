import { PROBED_PROJECT_HEADER } from "@/lib/protocol/cache/cache-status";
import { splitTarget } from "@/lib/protocol/http/url-text";
import { BYPASS_FIELD, PROTECTION_PATH, SET_COOKIE_FIELD } from "@/lib/protocol/protection/names";
import type { AdmissionRequest, Answer } from "../../model/admission";
import { deploymentProtected, EdgeError } from "../../model/edge-error";
import { httpsUrl, isInTheClear } from "../../model/https-address";
import { isBypassSecret, type Protection } from "../../model/protection";
import { isBrowser, refusal } from "./refusal-page";
import { onThisHost, type ProtectionServices, redirect, signIn } from "./sign-in";

function refuseAddress({ head, client }: AdmissionRequest): Answer {
  const why = "This site takes requests only from addresses that its team trusts.";
  const message = `${why} A script may send the ${BYPASS_FIELD} header instead.`;
  const advice = `${why} Yours is ${client.address}. If the team has a VPN, connect to it and reload.`;
  return () => refusal(head, new EdgeError("UNTRUSTED_ADDRESS", message), { next: "/", advice });
}

/** The redirect that gives a browser a cookie for the secret, if it asks for one. It takes the secret out of the address too. */
function offerCookie(
  { passes }: ProtectionServices,
  request: AdmissionRequest,
  protection: Protection,
  secret: string,
  query: URLSearchParams | undefined,
): Answer | undefined {
  const { head } = request;
  const wish = query?.get(SET_COOKIE_FIELD) ?? head.header(SET_COOKIE_FIELD);
  if (wish !== "true" && wish !== "samesitenone") return undefined;
  if (!/^(GET|HEAD)$/.test(head.line.method) || head.header("upgrade")) return undefined;
  // A browser that sends the headers with every request would otherwise go round for ever.
  if (!query && passes.isHeldBy(request, protection, "bypass")) return undefined;
  const cookie = () => passes.issue(request, "bypass", secret, wish === "samesitenone");
  return () => redirect(307, onThisHost(head.line.target), cookie());
}

/** Another project's route has led here. The visitor's cookies are for that project's host, so they count for nothing. */
function checkRewritten(request: AdmissionRequest, protection: Protection): Answer | undefined {
  if (isBypassSecret(protection, request.head.header(BYPASS_FIELD))) return undefined;
  const { head } = request;
  const advice = "This address leads to another project, which is protected.";
  const message = `${advice} The route must send that project's ${BYPASS_FIELD} header.`;
  return () => refusal(head, new EdgeError("DEPLOYMENT_PROTECTED", message), { next: "/", advice });
}

/** Where there is HTTPS, nothing is asked for or taken in the clear, whatever the project's `redirectToHttps`. */
function overHttps(edge: ProtectionServices, request: AdmissionRequest, answer: Answer): Answer {
  const { head, state, sentTarget } = request;
  return (whole) => {
    if (!isInTheClear(edge, whole, state)) return answer(whole);
    const url = httpsUrl(edge, whole, state, sentTarget);
    if (url) return redirect(308, url);
    const advice = "It can be opened only over HTTPS, and this name has no certificate yet.";
    return refusal(head, deploymentProtected(advice), { next: "/", advice });
  };
}

/** Admission's check of a protected site. It returns nothing if the request may go on. */
export function checkProtection(
  edge: ProtectionServices,
  request: AdmissionRequest,
  protection: Protection,
): Answer | undefined {
  if (!protection.isOn) return undefined;
  if (request.isRewritten) return checkRewritten(request, protection);
  const { head, client, sentTarget, site } = request;
  // A probe shows its answer to the project that sent it, wherever its host name has come to lead.
  if (request.isOwn && (head.header(PROBED_PROJECT_HEADER) ?? site.project.id) === site.project.id)
    return undefined;
  const { member, password, addresses } = protection;

  const query = sentTarget ? new URLSearchParams(splitTarget(sentTarget).query) : undefined;
  const sent = [query?.get(BYPASS_FIELD) ?? undefined, head.header(BYPASS_FIELD)];
  const secret = sent.find((one) => isBypassSecret(protection, one));
  if (secret) return offerCookie(edge, request, protection, secret, query);

  // What an edge has sent on comes from that edge's address, or names one that a route has written.
  const isTrusted =
    addresses?.ranges.holding(client).length && head.header("x-vercel-id") === undefined;
  if (addresses?.isRequired && !isTrusted)
    return edge.passes.isHeldBy(request, protection, "bypass") ? undefined : refuseAddress(request);

  const { target } = head.line;
  if (target.startsWith(PROTECTION_PATH))
    return overHttps(edge, request, (whole) => signIn(edge, request, protection, whole));
  if (isTrusted && !(addresses?.isRequired && (member ?? password))) return undefined;
  if (edge.passes.isHeldBy(request, protection)) return undefined;
  const problem = sent.some(Boolean) ? "The bypass secret is wrong, or was revoked." : undefined;
  const offer = { member, password, next: target, problem };
  const answer = () => refusal(head, deploymentProtected(problem), offer);
  return isBrowser(head) ? overHttps(edge, request, answer) : answer;
}

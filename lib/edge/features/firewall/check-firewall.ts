/** The firewall's part in admission: runs it with this edge's counters, and words its refusals. */

import { INSPECT_HEADER } from "@/lib/protocol/cache/cache-status";
import type { Counters, Firewall, Verdict } from "@/lib/protocol/firewall/firewall";
import { DASHBOARD_COOKIE_PREFIX, withoutDashboardCookies } from "@/lib/protocol/http/cookies";
import { HeaderLines, RequestHead } from "@/lib/protocol/http/request-head";
import { BudgetExceeded } from "@/lib/protocol/pattern/match";
import type { Admission, AdmissionRequest, Answer } from "../../model/admission";
import { EdgeError } from "../../model/edge-error";
import { TooCostly } from "../../model/follow-routes";
import { errorResponse } from "../../model/response";

export interface CountersByProject {
  of(projectId: string): Counters;
}

const INSPECT_LINE = new RegExp(`\r\n${INSPECT_HEADER}:[^\r]*`, "gi");
const OWN_COOKIE = `${DASHBOARD_COOKIE_PREFIX}.`;
const COOKIE_LINE = /\r\ncookie:([^\r]*)/gi;
/** The fast path knows a connection's headers again by their identity. */
const shownLines = new WeakMap<HeaderLines, HeaderLines>();

/** Rules could spell out the inspection key or a session, a character at a time, by whether they match. */
function withoutOwnSecrets(request: AdmissionRequest): AdmissionRequest {
  const { line, fields } = request.head;
  if (!request.isOwn && !fields.text.includes(OWN_COOKIE)) return request;
  let shown = shownLines.get(fields);
  if (!shown) {
    const text = fields.text.replace(INSPECT_LINE, "").replace(COOKIE_LINE, (_, cookies) => {
      const kept = withoutDashboardCookies(cookies);
      return kept ? `\r\ncookie:${kept}` : "";
    });
    shown = new HeaderLines(text);
    shownLines.set(fields, shown);
  }
  return { ...request, head: new RequestHead(line, shown) };
}

function answerTo(stop: NonNullable<Verdict["stop"]>, id: string | undefined): Answer {
  if (stop.action === "redirect") {
    // It may depend on who asks, so not even a permanent one may be kept.
    const headers = { location: stop.location, "cache-control": "no-store", "content-length": "0" };
    const head = { status: stop.status, headers, tags: [] };
    return () => ({ head, body: Buffer.alloc(0), reason: "redirect" });
  }
  return (request) => {
    const error =
      stop.action === "deny"
        ? new EdgeError("FIREWALL_DENIED", `The firewall denied the request, by ${id}.`, {
            forVisitor: "This site does not accept the request.",
          })
        : new EdgeError("RATE_LIMITED", `The client is over the rate limit of ${id}.`, {
            forVisitor: "There have been too many requests. Try again later.",
          });
    const response = errorResponse(error, request);
    if (stop.action === "rate_limit")
      response.head.headers["retry-after"] = String(stop.retryAfterSeconds);
    return response;
  };
}

/** Throws `TooCostly` if matching takes more than `maxSteps`, and has then counted nothing. */
export function checkFirewall(
  counters: CountersByProject,
  firewall: Firewall,
  request: AdmissionRequest,
  maxSteps: number | undefined,
): Admission {
  const { site, state, isOwn, lineMatches, senderMatches } = request;
  try {
    const { matches, stop } = firewall.judge(withoutOwnSecrets(request), {
      counters: isOwn ? undefined : counters.of(site.project.id),
      nowMs: state.nowMs(),
      maxSteps,
      line: lineMatches,
      sender: senderMatches,
    });
    return {
      matches: matches.length > 0 ? matches : undefined,
      answer: stop && answerTo(stop, matches.at(-1)?.id),
    };
  } catch (error) {
    throw error instanceof BudgetExceeded ? new TooCostly() : error;
  }
}

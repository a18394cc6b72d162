/** The paths at which a visitor gets a pass: by a password, or by going to the dashboard and coming back with a code. */

import { hash, randomBytes } from "node:crypto";
import { passExpiry } from "@/lib/net/passes";
import { isSelvedgeError } from "@/lib/protocol/errors";
import { DASHBOARD_COOKIE_PREFIX } from "@/lib/protocol/http/cookies";
import { encodeUnsafe, splitTarget } from "@/lib/protocol/http/url-text";
import {
  AUTHORISE_PATH,
  CALLBACK_PATH,
  PASSWORD_PATH,
  SIGN_IN_PATH,
} from "@/lib/protocol/protection/names";
import type { AdmissionRequest, OwnResponse } from "../../model/admission";
import { deploymentProtected, EdgeError } from "../../model/edge-error";
import type { HttpsServices } from "../../model/https-address";
import type { Protection } from "../../model/protection";
import type { SiteRequest } from "../../model/request";
import { readBody } from "../apps/app-call";
import type { Guesses } from "./guesses";
import { cookieName, type Passes, scopeOf, setCookie } from "./passes";
import { refusal } from "./refusal-page";

/** Ties a code to the browser that asked for it, so that one which leaks is of no use to anyone else. */
const NONCE_COOKIE = `${DASHBOARD_COOKIE_PREFIX}.visit`;
const NONCE_SECONDS = 3600;
const FORM_BYTES = 2048;

export interface ProtectionServices extends HttpsServices {
  passes: Passes;
  guesses: Guesses;
}

/** A `Location` on the same host, whatever the text. A browser takes `//` or `/\` for the start of another host. */
export function onThisHost(target: string): string {
  if (!target.startsWith("/")) return "/";
  return encodeUnsafe(/^\/[/\\]/.test(target) ? `/.${target}` : target);
}

export function redirect(status: number, location: string, cookie?: string): OwnResponse {
  const headers = {
    location,
    "set-cookie": cookie && [cookie],
    "cache-control": "no-store",
    "content-length": "0",
  };
  return { head: { status, headers, tags: [] }, body: Buffer.alloc(0), reason: "protected" };
}

/** Over plain HTTP a site at a neighbouring name may have added some of its own. */
function readNonces({ head }: AdmissionRequest): string[] {
  const name = `${cookieName(NONCE_COOKIE, head.line)}=`;
  return (head.header("cookie") ?? "")
    .split(/; */)
    .flatMap((pair) => (pair.startsWith(name) ? pair.slice(name.length) : []))
    .filter((nonce) => /^[\w-]{43}$/.test(nonce));
}

const stateOf = (nonce: string) => hash("sha256", nonce, "base64url");

function toDashboard(request: AdmissionRequest, url: string, next: string): OwnResponse {
  const { line } = request.head;
  // Several tabs may be signing in at once.
  const nonce = readNonces(request)[0] ?? randomBytes(32).toString("base64url");
  const site = `${line.scheme}://${line.host}`;
  const query = new URLSearchParams({ site, state: stateOf(nonce), next });
  const cookie = setCookie(line, [NONCE_COOKIE, nonce], NONCE_SECONDS);
  return redirect(303, `${url}${AUTHORISE_PATH}?${query}`, cookie);
}

/** Answers a request below `PROTECTION_PATH`. */
export async function signIn(
  edge: ProtectionServices,
  request: AdmissionRequest,
  { member, password }: Protection,
  { message }: SiteRequest,
): Promise<OwnResponse> {
  const { head, state } = request;
  const { path, query } = splitTarget(head.line.target);
  const parameters = new URLSearchParams(query);
  const next = onThisHost(parameters.get("next") ?? "/");
  const refuse = (problem: string, error = deploymentProtected(problem)) =>
    refusal(head, error, { member, password, next, problem });

  try {
    if (path === SIGN_IN_PATH && member) {
      const { dashboardUrl } = state.sites.frontDoor;
      if (dashboardUrl) return toDashboard(request, dashboardUrl, next);
      return refuse("This server has not been told where its dashboard is.");
    }

    if (path === CALLBACK_PATH && member) {
      const code = parameters.get("code") ?? "";
      const fits = (nonce: string) => {
        const scope = scopeOf(request, "code", member.version, stateOf(nonce));
        return passExpiry(edge.options.sealingKey, scope, code) > state.wallClock();
      };
      return readNonces(request).some(fits)
        ? redirect(303, next, edge.passes.issue(request, "member", member.version))
        : refuse("That sign-in has expired, or began in another browser. Sign in again.");
    }

    if (path === PASSWORD_PATH && password && head.line.method === "POST") {
      const form = new URLSearchParams(String(await readBody(message, FORM_BYTES, "The form")));
      const given = form.get("password") ?? "";
      return password.hash && (await edge.guesses.check(request, given, password.hash))
        ? redirect(303, next, edge.passes.issue(request, "password", password.version))
        : refuse("That password is wrong.");
    }
    return redirect(303, next);
  } catch (error) {
    if (!isSelvedgeError(error)) throw error;
    if (error.code !== "rate_limited") return refuse(error.message);
    const response = refuse(error.message, new EdgeError("TOO_MANY_ATTEMPTS", error.message));
    response.head.headers["retry-after"] = String(error.details.retryAfterSeconds);
    return response;
  }
}

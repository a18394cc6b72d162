/** What a visitor without a pass gets: a page for a browser, and a few lines for a script. */

import { hash } from "node:crypto";
import type { RequestHead } from "@/lib/protocol/http/request-head";
import { LIMITS } from "@/lib/protocol/limits";
import { PASSWORD_PATH, SIGN_IN_PATH } from "@/lib/protocol/protection/names";
import type { OwnResponse } from "../../model/admission";
import type { EdgeError } from "../../model/edge-error";
import type { Protection } from "../../model/protection";
import { errorResponse } from "../../model/response";

const STYLE = `
:root{color-scheme:light dark;--canvas:#fafafa;--surface:#fff;--line:#d2d2d7;--ink:#18181b;--muted:#62626b;--accent:#4048c9;--bad:#bb2226}
@media(prefers-color-scheme:dark){:root{--canvas:#0a0a0b;--surface:#111113;--line:#3a3a41;--ink:#ededef;--muted:#a0a0aa;--accent:#9aa2ff;--bad:#ff8e8e}}
*{box-sizing:border-box;margin:0}
body{display:grid;place-items:center;min-height:100dvh;padding:3rem 1rem;background:var(--canvas);color:var(--ink);font:15px/1.5 system-ui,sans-serif}
main,form{display:grid;gap:.75rem;width:100%;max-width:22rem}
header{margin-bottom:.75rem;text-align:center;overflow-wrap:anywhere}
h1{margin:.75rem 0 .25rem;font-size:1.25rem;font-weight:600}
p{color:var(--muted);text-wrap:balance}
svg{color:var(--accent)}
label{margin-bottom:-.375rem;font-size:13px;font-weight:500}
a,button,input{width:100%;padding:.5rem .75rem;border:1px solid var(--line);border-radius:6px;background:var(--surface);color:inherit;font:inherit}
input{font-size:16px}
a,button{font-weight:500;text-align:center;text-decoration:none;cursor:pointer}
header+a,header+form button{border-color:var(--ink);background:var(--ink);color:var(--canvas)}
:focus-visible{outline:2px solid var(--accent);outline-offset:1px}
[role=alert]{color:var(--bad);font-size:13px;text-wrap:wrap}
main>p{font-size:13px;text-align:center}`;

/** The edge never sees a fragment. A browser keeps one through the redirects that follow. */
const SCRIPT = `for(const a of document.links)a.hash=location.hash;for(const f of document.forms)f.action+=location.hash`;

const digest = (text: string) => `'sha256-${hash("sha256", text, "base64")}'`;
const POLICY = `default-src 'none'; style-src ${digest(STYLE)}; script-src ${digest(SCRIPT)}; img-src data:; base-uri 'none'; frame-ancestors 'none'`;

const LOCK = `<svg aria-hidden="true" width="36" height="36" viewBox="0 0 24 24" fill="none" stroke="currentColor" stroke-width="1.5" stroke-linecap="round"><rect x="4.5" y="10.5" width="15" height="10" rx="2.5"/><path d="M8 10.5v-3a4 4 0 0 1 8 0v3M12 14.5v2"/></svg>`;

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export interface Offer extends Pick<Protection, "member" | "password"> {
  /** Where the visitor was going. */
  next: string;
  /** What to do, if neither way in is offered. */
  advice?: string;
  /** What went wrong with their last try. */
  problem?: string;
}

function render(host: string, { member, password, next, advice, problem }: Offer): string {
  const query = escapeHtml(`?${new URLSearchParams({ next })}`);
  const ways = [member && "sign in as a member of its team", password && "enter its password"];
  const what = advice ?? `To open ${host}, ${ways.filter(Boolean).join(" or ")}.`;
  const alert = problem ? `<p id="problem" role="alert">${escapeHtml(problem)}</p>` : "";
  const form = `<form method="post" action="${PASSWORD_PATH}${query}">
<label for="password">Password</label>
<input id="password" name="password" type="password" autocomplete="current-password" maxlength="${LIMITS.sitePasswordCharacters}" required${member && !problem ? "" : " autofocus"}${problem ? ' aria-describedby="problem"' : ""}>
${alert}<button>Open the site</button></form>`;
  return `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<title>This site is protected</title><link rel="icon" href="data:,"><style>${STYLE}</style>
<main><header>${LOCK}<h1>This site is protected</h1><p>${escapeHtml(what)}</p></header>
${member ? `<a href="${SIGN_IN_PATH}${query}">Sign in as a team member</a>` : ""}${password ? form : alert}
<p>No way in? Ask whoever sent you the link.</p></main>
<script>${SCRIPT}</script></html>
`;
}

export function isBrowser(request: RequestHead): boolean {
  return request.header("accept")?.includes("text/html") ?? false;
}

/** A project's own error pages are not used, since they have no way in. */
export function refusal(request: RequestHead, error: EdgeError, offer: Offer): OwnResponse {
  const { head, body: text } = errorResponse(error);
  head.headers["x-robots-tag"] = "noindex";
  if (!isBrowser(request)) return { head, body: text, reason: "protected" };
  const body = Buffer.from(render(request.line.host, offer));
  Object.assign(head.headers, {
    "content-type": "text/html; charset=utf-8",
    "content-length": String(body.length),
    "content-security-policy": POLICY,
    "referrer-policy": "no-referrer",
  });
  return { head, body, reason: "protected" };
}

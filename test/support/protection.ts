import { signPass } from "@/lib/net/passes";
import { seal } from "@/lib/net/sealing";
import { EDGE_OPTIONS } from "./site";

export const SECRET = "0123456789abcdefABCDEF0123456789";
export const BYPASS = { "x-vercel-protection-bypass": SECRET };
export const sealed = (text) => seal(EDGE_OPTIONS.sealingKey, text);

/** A stored protection that asks for a member's pass of this version, or for `SECRET`. */
export const membersOnly = (version = "1", deploymentType = "all") => ({
  sso: { deploymentType, version },
  bypass: [{ sealedSecret: sealed(SECRET) }],
});

/** The `Cookie` of a member who has signed in. */
export function memberPass(projectId, hostname, version = "1", endsAtMs = Date.UTC(2040, 0)) {
  const scope = { kind: "member", projectId, hostname, boundTo: [version] };
  return `selvedge.pass=${signPass(EDGE_OPTIONS.sealingKey, scope, endsAtMs)}`;
}

/** The cookie that a response sets, as a browser would send it back. */
export const cookieOf = ({ headers }) => [headers["set-cookie"]].flat()[0].split(";")[0];

export const passwordForm = (password, headers = {}) => ({
  method: "POST",
  headers,
  body: String(new URLSearchParams({ password })),
});

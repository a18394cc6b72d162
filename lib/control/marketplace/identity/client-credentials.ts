import { z } from "zod";
import { isSelvedgeError } from "@/lib/protocol/errors";
import { changeInstallation } from "../model/installation";
import { findClient, OAuthError, type TokenRequest, WRONG_CLIENT } from "./client-secret";
import { issueAnotherToken, SCOPES } from "./installation-tokens";
import { TOKEN_SECONDS } from "./tokens";

export const grantTokenInput = z.object({
  grant_type: z.string(),
  installation_id: z.string().optional(),
  client_id: z.string().optional(),
  client_secret: z.string().optional(),
  scope: z.string().optional(),
});
type Fields = z.infer<typeof grantTokenInput>;

/** RFC 6749 §2.3.1 has both parts form-encoded, and some libraries then escape the underscore. */
function readBasic(encoded: string): string[] {
  const text = Buffer.from(encoded, "base64").toString().replaceAll(/%5F/gi, "_");
  return /^(\w+):(.*)$/.exec(text)?.slice(1) ?? [];
}

async function requireClient(request: TokenRequest, fields: Fields) {
  const basic = /^Basic +(\S+)$/i.exec(request.authorization ?? "")?.[1];
  if (basic && fields.client_secret !== undefined)
    throw new OAuthError(
      "invalid_request",
      "Send the client secret as HTTP Basic or in the body, not both.",
    );
  const [id, secret] = basic ? readBasic(basic) : [fields.client_id, fields.client_secret];
  const integration = await findClient(request, id ?? "", secret ?? "");
  if (!integration) throw new OAuthError("invalid_client", WRONG_CLIENT, basic ? 401 : 400);
  return integration;
}

/** Gives a one-hour token for an installation, whether or not the integration has short-lived tokens on. */
export async function grantToken(request: TokenRequest, raw: unknown) {
  const { data: fields, error } = grantTokenInput.safeParse(raw);
  if (!fields)
    throw new OAuthError("invalid_request", `Send \`${error.issues[0]?.path.join(".")}\` as text.`);
  const { id: integrationId } = await requireClient(request, fields);
  if (fields.grant_type !== "client_credentials")
    throw new OAuthError("unsupported_grant_type", "Use the grant type client_credentials.");
  if (fields.scope !== undefined)
    throw new OAuthError("invalid_scope", "Send no scope. A token has those of its installation.");
  const id = fields.installation_id;
  if (!id) throw new OAuthError("invalid_request", "Send `installation_id`.");

  const installation = await request.db.installation.findFirst({
    where: { id, integrationId, disabled: false, state: { not: "removed" } },
  });
  if (!installation)
    throw new OAuthError("invalid_grant", "The installation is unknown, disabled or removed.");
  request.known.installationId = id;
  const token = await changeInstallation(request, id, ({ tx }) =>
    issueAnotherToken(tx, id, true),
  ).catch((failure: unknown) => {
    if (!isSelvedgeError(failure) || failure.code !== "rate_limited") throw failure;
    throw new OAuthError("rate_limit_exceeded", failure.message, 429);
  });
  return {
    access_token: token,
    token_type: "Bearer",
    expires_in: TOKEN_SECONDS,
    installation_id: id,
    user_id: installation.installerId,
    team_id: installation.teamId,
    scope: SCOPES.join(" "),
  };
}

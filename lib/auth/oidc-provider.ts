/** The OpenID Connect authorisation code flow, with PKCE. */
import * as client from "openid-client";
import { Agent, fetch } from "undici";
import type { ServiceSettings, Services } from "@/lib/core/context";
import { guardedConnector } from "@/lib/net/dialler";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";

const TIMEOUT_SECONDS = 15;
const MAX_ANSWER_BYTES = 1024 * 1024;

/** What the browser keeps while it is at the provider, to tie the answer to its own request. */
export interface Checks {
  state: string;
  nonce: string;
  verifier: string;
}

export interface Identity {
  /** The issuer, and its id for the person. */
  login: { providerId: string; accountId: string };
  name?: string;
}

function callbackUrl({ url }: ServiceSettings): string {
  return `${url}/api/selvedge/sso/callback`;
}

async function withProvider<Result>(
  { settings, log }: Services,
  use: (config: client.Configuration, issuer: string) => Promise<Result>,
): Promise<Result> {
  if (!settings.oidc) throw new SelvedgeError("not_found", "This server has no single sign-on.");
  const { issuer, clientId, clientSecret, name } = settings.oidc;
  const dispatcher = new Agent({
    connect: guardedConnector(settings.dialPolicy),
    maxResponseSize: MAX_ANSWER_BYTES,
  });
  // undici's types for a body and a response differ from the DOM's, though the objects work alike.
  const guardedFetch = ((url: string, init: object) =>
    fetch(url, { ...init, dispatcher })) as unknown as client.CustomFetch;
  const discover = (auth: client.ClientAuth) =>
    client.discovery(new URL(issuer), clientId, undefined, auth, {
      [client.customFetch]: guardedFetch,
      timeout: TIMEOUT_SECONDS,
      execute: issuer.startsWith("http:") ? [client.allowInsecureRequests] : [],
    });
  // Basic is the default of the specification, but providers disagree on how to escape it.
  const authenticate: client.ClientAuth = (server, ...rest) =>
    (!clientSecret
      ? client.None()
      : server.token_endpoint_auth_methods_supported?.includes("client_secret_post")
        ? client.ClientSecretPost(clientSecret)
        : client.ClientSecretBasic(clientSecret))(server, ...rest);
  try {
    return await use(await discover(authenticate), issuer);
  } catch (error) {
    if (error instanceof client.AuthorizationResponseError)
      throw new SelvedgeError("forbidden", `${name} did not let you in.`);
    const cause = error instanceof Error && error.cause instanceof Error ? error.cause : error;
    log.warn({ issuer, cause: errorMessage(cause) }, "Single sign-on failed");
    throw new SelvedgeError(
      "forbidden",
      `Signing in through ${name} failed. The server's log says why.`,
    );
  } finally {
    await dispatcher.destroy();
  }
}

export function authorizationUrl(services: Services): Promise<{ url: string; checks: Checks }> {
  return withProvider(services, async (config) => {
    const [state, nonce] = [client.randomState(), client.randomNonce()];
    const verifier = client.randomPKCECodeVerifier();
    const { href } = client.buildAuthorizationUrl(config, {
      redirect_uri: callbackUrl(services.settings),
      scope: "openid profile",
      state,
      nonce,
      code_challenge: await client.calculatePKCECodeChallenge(verifier),
      code_challenge_method: "S256",
    });
    return { url: href, checks: { state, nonce, verifier } };
  });
}

/** Who the provider says it is. `query` is what it sent the browser back with. */
export function identify(services: Services, query: string, checks: Checks): Promise<Identity> {
  return withProvider(services, async (config, issuer) => {
    const tokens = await client.authorizationCodeGrant(
      config,
      new URL(callbackUrl(services.settings) + query),
      {
        expectedState: checks.state,
        expectedNonce: checks.nonce,
        pkceCodeVerifier: checks.verifier,
      },
    );
    const claims = tokens.claims();
    if (!claims) throw new Error("The provider sent no ID token.");
    return {
      login: { providerId: issuer, accountId: claims.sub },
      name: typeof claims.name === "string" ? claims.name : undefined,
    };
  });
}

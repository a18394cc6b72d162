/** The OpenID Connect authorisation code flow, with PKCE. */
import * as client from "openid-client";
import { Agent, fetch } from "undici";
import type { ServiceSettings, Services } from "@/lib/control/base/context";
import { emailAddress } from "@/lib/control/base/parse-input";
import { guardedConnector } from "@/lib/net/dialler";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";

const TIMEOUT_SECONDS = 15;
const MAX_ANSWER_BYTES = 1024 * 1024;

const CLIENT_AUTH_METHODS = ["client_secret_basic", "client_secret_post"] as const;
type ClientAuthMethod = (typeof CLIENT_AUTH_METHODS)[number];

export type OidcSettings = NonNullable<ServiceSettings["oidc"]>;

/** The state, nonce and PKCE verifier. The browser keeps them, to tie the provider's answer to its own request. */
export interface Checks {
  state: string;
  nonce: string;
  verifier: string;
}

export interface Identity {
  /** The issuer, and its id for the person. */
  login: { providerId: string; accountId: string };
  name?: string;
  /** An address that the provider says it has verified. */
  verifiedEmail?: string;
}

interface Provider {
  config: client.Configuration;
  /** Runs a call to the token endpoint, in each way of authenticating until one is not refused. */
  authenticated<Result>(call: () => Promise<Result>): Promise<Result>;
}

function callbackUrl({ url }: ServiceSettings): string {
  return `${url}/api/selvedge/sso/callback`;
}

/**
 * Basic is the default (OpenID Connect Core §9). A provider lists what it supports, and not what this
 * client is registered for, so the secret is then posted if it lists that.
 */
function authMethods(
  { clientAuth }: OidcSettings,
  server: client.ServerMetadata,
): ClientAuthMethod[] {
  if (clientAuth) return [clientAuth];
  const listed = server.token_endpoint_auth_methods_supported;
  const methods = CLIENT_AUTH_METHODS.filter((method) => listed?.includes(method));
  return methods.length > 0 ? methods : ["client_secret_basic"];
}

/** Providers refuse a client with many errors besides `invalid_client`, and some with no JSON at all. */
function isRefusal(error: unknown): boolean {
  const answer = error instanceof client.ClientError ? error.cause : error;
  return Number(Object(answer).status) >= 400;
}

function causeOf(error: unknown): string {
  if (error instanceof client.ResponseBodyError) return error.error;
  return errorMessage(error instanceof Error && error.cause instanceof Error ? error.cause : error);
}

async function withProvider<Result>(
  { settings, log }: Services,
  use: (provider: Provider, issuer: string) => Promise<Result>,
): Promise<Result> {
  const { oidc } = settings;
  if (!oidc) throw new SelvedgeError("not_found", "This server has no single sign-on.");
  const { issuer, clientId, clientSecret, name } = oidc;
  const dispatcher = new Agent({
    connect: guardedConnector(settings.dialPolicy),
    maxResponseSize: MAX_ANSWER_BYTES,
  });
  // undici's types for a body and a response differ from the DOM's, though the objects work alike.
  const guardedFetch = ((url: string, init: object) =>
    fetch(url, { ...init, dispatcher })) as unknown as client.CustomFetch;
  let method: ClientAuthMethod | undefined;
  const authenticate: client.ClientAuth = (...request) => {
    const auth =
      method === "client_secret_post" ? client.ClientSecretPost : client.ClientSecretBasic;
    return (clientSecret ? auth(clientSecret) : client.None())(...request);
  };
  try {
    const config = await client.discovery(new URL(issuer), clientId, undefined, authenticate, {
      [client.customFetch]: guardedFetch,
      timeout: TIMEOUT_SECONDS,
      execute: issuer.startsWith("http:") ? [client.allowInsecureRequests] : [],
    });
    const authenticated: Provider["authenticated"] = (call) => {
      const [first, second] = authMethods(oidc, config.serverMetadata());
      method = first;
      return call().catch((error: unknown) => {
        if (!clientSecret || !second || !isRefusal(error)) throw error;
        log.info(
          { issuer, cause: causeOf(error) },
          `The provider refused ${first}, so ${second} is tried. SELVEDGE_OIDC_CLIENT_AUTH picks one`,
        );
        method = second;
        return call();
      });
    };
    return await use({ config, authenticated }, issuer);
  } catch (error) {
    if (error instanceof client.AuthorizationResponseError)
      throw new SelvedgeError("forbidden", `${name} did not let you in.`);
    log.warn({ issuer, cause: causeOf(error) }, "Single sign-on failed");
    throw new SelvedgeError(
      "forbidden",
      `Signing in through ${name} failed. The server's log says why.`,
    );
  } finally {
    await dispatcher.destroy();
  }
}

export function authorizationUrl(
  services: Services,
  asksForEmail: boolean,
): Promise<{ url: string; checks: Checks }> {
  return withProvider(services, async ({ config }) => {
    const [state, nonce] = [client.randomState(), client.randomNonce()];
    const verifier = client.randomPKCECodeVerifier();
    const { href } = client.buildAuthorizationUrl(config, {
      redirect_uri: callbackUrl(services.settings),
      scope: asksForEmail ? "openid profile email" : "openid profile",
      state,
      nonce,
      code_challenge: await client.calculatePKCECodeChallenge(verifier),
      code_challenge_method: "S256",
    });
    return { url: href, checks: { state, nonce, verifier } };
  });
}

/** Some providers give `email_verified` as a string. */
function verifiedEmailOf({ email, email_verified }: Record<string, unknown>): string | undefined {
  // Lower-casing would turn some other letters into those of someone else's address.
  const isVouched = String(email_verified) === "true" && /^[!-~]+$/.test(String(email));
  return isVouched ? emailAddress.safeParse(email).data : undefined;
}

/** Exchanges the authorisation code for the person's identity. `query` is the callback URL's. */
export function identify(services: Services, query: string, checks: Checks): Promise<Identity> {
  return withProvider(services, async ({ config, authenticated }, issuer) => {
    const tokens = await authenticated(() =>
      client.authorizationCodeGrant(config, new URL(callbackUrl(services.settings) + query), {
        expectedState: checks.state,
        expectedNonce: checks.nonce,
        pkceCodeVerifier: checks.verifier,
      }),
    );
    const claims = tokens.claims();
    if (!claims) throw new Error("The provider sent no ID token.");
    // In this flow a provider may keep the address for its UserInfo endpoint (OpenID Connect Core §5.4).
    const facts =
      "email_verified" in claims || !config.serverMetadata().userinfo_endpoint
        ? claims
        : await client.fetchUserInfo(config, tokens.access_token, claims.sub).catch((error) => {
            services.log.info({ issuer, cause: causeOf(error) }, "The provider gave no address");
            return {};
          });
    return {
      verifiedEmail: verifiedEmailOf(facts),
      login: { providerId: issuer, accountId: claims.sub },
      name: typeof claims.name === "string" ? claims.name : undefined,
    };
  });
}

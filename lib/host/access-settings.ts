import { invalidArguments } from "@/lib/cli/outcome";
import type { OidcSettings } from "@/lib/control/accounts/auth/oidc-provider";
import type { ServiceSettings } from "@/lib/control/base/context";
import { isLoopback, unbracket } from "@/lib/protocol/http/addresses";

export type AccessSettings = Pick<ServiceSettings, "mail" | "oidc" | "apiCallsPerMinute">;

function readMail(env: NodeJS.ProcessEnv): AccessSettings["mail"] {
  const { SELVEDGE_SMTP_URL: url, SELVEDGE_MAIL_FROM: from } = env;
  if (!url) return undefined;
  if (!/^smtps?:\/\/./.test(url) || !URL.canParse(url))
    throw invalidArguments(
      "SELVEDGE_SMTP_URL must be a URL such as smtps://user:password@mail.example.com.",
    );
  if (!from?.includes("@"))
    throw invalidArguments("SELVEDGE_SMTP_URL needs SELVEDGE_MAIL_FROM, the sender's address.");
  return { url, from };
}

function readClientAuth(env: NodeJS.ProcessEnv): OidcSettings["clientAuth"] {
  const { SELVEDGE_OIDC_CLIENT_AUTH: given } = env;
  if (!given) return undefined;
  if (given !== "client_secret_basic" && given !== "client_secret_post")
    throw invalidArguments(
      "SELVEDGE_OIDC_CLIENT_AUTH must be client_secret_basic or client_secret_post.",
    );
  if (!env.SELVEDGE_OIDC_ISSUER || !env.SELVEDGE_OIDC_CLIENT_SECRET)
    throw invalidArguments(
      "SELVEDGE_OIDC_CLIENT_AUTH needs SELVEDGE_OIDC_ISSUER and SELVEDGE_OIDC_CLIENT_SECRET.",
    );
  return given;
}

function readOidc(env: NodeJS.ProcessEnv): OidcSettings | undefined {
  const clientAuth = readClientAuth(env);
  const { SELVEDGE_OIDC_ISSUER: issuer, SELVEDGE_OIDC_CLIENT_ID: clientId } = env;
  if (!issuer) return undefined;
  const url = URL.canParse(issuer) ? new URL(issuer) : undefined;
  const isLocal = url?.protocol === "http:" && isLoopback(unbracket(url.hostname));
  if (url?.protocol !== "https:" && !isLocal)
    throw invalidArguments(
      "SELVEDGE_OIDC_ISSUER must be an https URL, or an http one on this machine.",
    );
  if (!clientId) throw invalidArguments("SELVEDGE_OIDC_ISSUER needs SELVEDGE_OIDC_CLIENT_ID.");
  return {
    issuer,
    clientId,
    clientSecret: env.SELVEDGE_OIDC_CLIENT_SECRET || undefined,
    clientAuth,
    name: env.SELVEDGE_OIDC_NAME || "single sign-on",
  };
}

/** How people are invited, sign in and are held back, from the environment. */
export function readAccessSettings(env: NodeJS.ProcessEnv): AccessSettings {
  const rate = env.SELVEDGE_API_CALLS_PER_MINUTE;
  if (rate && !/^[1-9]\d*$/.test(rate))
    throw invalidArguments("SELVEDGE_API_CALLS_PER_MINUTE must be a whole number from 1.");
  return { mail: readMail(env), oidc: readOidc(env), apiCallsPerMinute: Number(rate) || undefined };
}

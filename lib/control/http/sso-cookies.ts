/** Carries a single sign-on through the browser's visit to the provider. */
import { cookies } from "next/headers";
import { cookiePrefix, startSession } from "@/lib/control/accounts/auth/sessions";
import { beginSso, finishSso, SSO_SECONDS } from "@/lib/control/accounts/auth/single-sign-on";
import { services } from "@/lib/control/base/services";
import { sessionContext, visitor } from "./caller";
import { describeFailure } from "./failure";

/** Long enough to follow a redirect. */
const FAILURE_SECONDS = 60;

type Purpose = "sso" | "sso-failure";

const nameOf = (purpose: Purpose) => `${cookiePrefix(services().settings)}.${purpose}`;

async function keep(purpose: Purpose, value: string, maxAge: number): Promise<void> {
  const secure = services().settings.url.startsWith("https:");
  (await cookies()).set(nameOf(purpose), value, {
    httpOnly: true,
    sameSite: "lax",
    secure,
    maxAge,
  });
}

async function read(purpose: Purpose): Promise<string | undefined> {
  return (await cookies()).get(nameOf(purpose))?.value;
}

export async function leaveForProvider(headers: Headers, raw: unknown): Promise<{ url: string }> {
  const signedIn = await sessionContext(headers);
  const { url, attempt } = await beginSso(services(), raw, signedIn?.actor.userId);
  await keep("sso", attempt, SSO_SECONDS);
  return { url };
}

export async function returnFromProvider({ url, headers }: Request): Promise<Response> {
  const sealed = await read("sso");
  await keep("sso", "", 0);
  let location = "/sign-in/failed";
  try {
    const signedIn = await sessionContext(headers);
    const query = new URL(url).search;
    const outcome = await finishSso(visitor(headers), { sealed, query, signedIn });
    if ("attempt" in outcome) {
      await keep("sso", outcome.attempt, SSO_SECONDS);
      location = outcome.url;
    } else {
      if (!signedIn) await startSession(services(), headers, outcome.userId);
      location = outcome.path ?? "/dashboard";
    }
  } catch (error) {
    // The message travels in a cookie, since a URL parameter would let anyone put their own text on the page.
    await keep("sso-failure", describeFailure(error).failure.message, FAILURE_SECONDS);
  }
  return new Response(null, { status: 303, headers: { location } });
}

export function ssoFailure(): Promise<string | undefined> {
  return read("sso-failure");
}

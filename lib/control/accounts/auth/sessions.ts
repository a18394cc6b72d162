import { prismaAdapter } from "better-auth/adapters/prisma";
import { createAuthEndpoint } from "better-auth/api";
import { setSessionCookie } from "better-auth/cookies";
import { betterAuth } from "better-auth/minimal";
import { nextCookies } from "better-auth/next-js";
import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Actor, ServiceSettings, Services } from "@/lib/control/base/context";
import { hashSecret } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { CLIENT_ADDRESS_HEADER } from "@/lib/protocol/api/headers";
import { SelvedgeError } from "@/lib/protocol/errors";
import { DASHBOARD_COOKIE_PREFIX } from "@/lib/protocol/http/cookies";
import { contextOf, signInName, type Visitor } from "./accounts";
import { checkPassword } from "./check-password";

const SESSION_SECONDS = 30 * 86_400;

const isSecure = ({ url }: ServiceSettings) => url.startsWith("https:");

/** Cookies ignore the port, so each installation on a machine needs names of its own. */
function ownPrefix({ authSecret }: ServiceSettings): string {
  return `${DASHBOARD_COOKIE_PREFIX}.${hashSecret(authSecret).slice(0, 8)}`;
}

/** No other host can set a `__Host-` cookie, not even one of the same domain. Browsers take those only over HTTPS. */
export function cookiePrefix(settings: ServiceSettings): string {
  return (isSecure(settings) ? "__Host-" : "") + ownPrefix(settings);
}

/** A better-auth plugin that starts a session for someone whom a password, a one-time link or single sign-on has let in. */
const trustedEntry = {
  id: "trusted-entry",
  endpoints: {
    enter: createAuthEndpoint.serverOnly(
      { method: "POST", body: z.object({ userId: z.string() }) },
      async (call) => {
        const { internalAdapter } = call.context;
        const user = await internalAdapter.findUserById(call.body.userId);
        if (!user) throw new SelvedgeError("not_found", "The account has been deleted.");
        await setSessionCookie(call, {
          user,
          session: await internalAdapter.createSession(user.id),
        });
      },
    ),
  },
};

/** None of better-auth's HTTP endpoints is mounted, so there is no way in but the functions below. */
function createAuth({ db, settings }: Services, cookies: "current" | "former") {
  const isFormer = cookies === "former";
  const secure = isSecure(settings);
  return betterAuth({
    baseURL: settings.url,
    // With a secret of its own, a new session cannot be planted in someone's browser under the former name.
    secret: settings.authSecret + (secure && !isFormer ? ".host" : ""),
    database: prismaAdapter(db, { provider: "postgresql", transaction: true }),
    session: { expiresIn: SESSION_SECONDS, disableSessionRefresh: isFormer },
    telemetry: { enabled: false },
    logger: { disabled: true },
    advanced: {
      cookiePrefix: isFormer ? ownPrefix(settings) : cookiePrefix(settings),
      useSecureCookies: isFormer,
      defaultCookieAttributes: { secure },
      ipAddress: { ipAddressHeaders: [CLIENT_ADDRESS_HEADER] },
    },
    plugins: [trustedEntry, nextCookies()],
  });
}

const instances: Partial<Record<"current" | "former", ReturnType<typeof createAuth>>> = {};

function auth(services: Services, cookies: "current" | "former" = "current") {
  instances[cookies] ??= createAuth(services, cookies);
  return instances[cookies].api;
}

/** Earlier releases gave a `__Secure-` cookie over HTTPS. Such a session lasts out its term, and is not renewed. */
function formerAuth(services: Services, headers: Headers) {
  const { settings } = services;
  const hasCookie = headers.get("cookie")?.includes(`__Secure-${ownPrefix(settings)}.`);
  return hasCookie && isSecure(settings) ? auth(services, "former") : undefined;
}

export const signInInput = z.object({
  email: signInName,
  password: z.string({ error: "Enter your password." }).min(1, "Enter your password."),
});

/** This and `startSession` set a cookie, so they must run in a route handler or a server action. */
export async function signIn(visitor: Visitor, headers: Headers, raw: unknown): Promise<void> {
  const { email, password } = parseInput(signInInput, raw);
  const user = await checkPassword(visitor, email, password);
  await startSession(visitor, headers, user.id);
  await audit(visitor.db, contextOf(visitor, user), { action: "account.sign-in", details: {} });
}

export async function startSession(
  services: Services,
  headers: Headers,
  userId: string,
): Promise<void> {
  await auth(services).enter({ body: { userId }, headers });
}

export async function signOut(services: Services, headers: Headers): Promise<void> {
  await auth(services).signOut({ headers });
  await formerAuth(services, headers)?.signOut({ headers });
}

export async function sessionActor(
  services: Services,
  headers: Headers,
): Promise<Omit<Actor, "via"> | undefined> {
  const session =
    (await auth(services).getSession({ headers })) ??
    (await formerAuth(services, headers)?.getSession({ headers }));
  return session
    ? { userId: session.user.id, name: session.user.name, sessionId: session.session.id }
    : undefined;
}

import { betterAuth } from "better-auth";
import { prismaAdapter } from "better-auth/adapters/prisma";
import { isAPIError } from "better-auth/api";
import { nextCookies } from "better-auth/next-js";
import { z } from "zod";
import type { Actor, Services } from "@/lib/core/context";
import { hashSecret } from "@/lib/core/ids";
import { parseInput } from "@/lib/core/parse-input";
import { CLIENT_ADDRESS_HEADER } from "@/lib/protocol/api";
import { DASHBOARD_COOKIE_PREFIX } from "@/lib/protocol/cookies";
import { SelvedgeError } from "@/lib/protocol/errors";

const SESSION_SECONDS = 30 * 86_400;

/** None of better-auth's HTTP endpoints is mounted, so there is no way in but the functions below. */
function createAuth({ db, settings }: Services) {
  return betterAuth({
    baseURL: settings.url,
    secret: settings.authSecret,
    database: prismaAdapter(db, { provider: "postgresql", transaction: true }),
    emailAndPassword: { enabled: true, disableSignUp: true },
    session: { expiresIn: SESSION_SECONDS },
    telemetry: { enabled: false },
    logger: { disabled: true },
    advanced: {
      // Cookies ignore the port, so each installation on a machine needs a name of its own.
      cookiePrefix: `${DASHBOARD_COOKIE_PREFIX}.${hashSecret(settings.authSecret).slice(0, 8)}`,
      useSecureCookies: settings.url.startsWith("https:"),
      ipAddress: { ipAddressHeaders: [CLIENT_ADDRESS_HEADER] },
    },
    plugins: [nextCookies()],
  });
}

let instance: ReturnType<typeof createAuth> | undefined;

function auth(services: Services) {
  instance ??= createAuth(services);
  return instance.api;
}

const signInInput = z.object({
  email: z.string().trim().min(1, "Enter your email address."),
  password: z.string().min(1, "Enter your password."),
});

/** Sets the session cookie, so it must run in a server action. */
export async function signIn(services: Services, headers: Headers, raw: unknown): Promise<void> {
  try {
    await auth(services).signInEmail({ body: parseInput(signInInput, raw), headers });
  } catch (error) {
    if (!isAPIError(error) || error.statusCode >= 500) throw error;
    throw new SelvedgeError("forbidden", "The email address or the password is wrong.");
  }
}

export async function signOut(services: Services, headers: Headers): Promise<void> {
  await auth(services).signOut({ headers });
}

export async function sessionActor(
  services: Services,
  headers: Headers,
): Promise<Omit<Actor, "via"> | undefined> {
  const session = await auth(services).getSession({ headers });
  return session ? { userId: session.user.id, name: session.user.name } : undefined;
}

import { headers } from "next/headers";
import { redirect } from "next/navigation";
import type { SignInResult, Visitor } from "@/lib/control/accounts/auth/accounts";
import { startSession } from "@/lib/control/accounts/auth/sessions";
import type { Context } from "@/lib/control/base/context";
import { SelvedgeError } from "@/lib/protocol/errors";
import { sessionContext, visitor } from "./caller";
import { describeFailure, type Failure } from "./failure";
import { countCall } from "./token-caller";

/** Next.js hides what a server action throws, so failures travel as values. */
export type ActionResult<Data> = { ok: true; data: Data } | { ok: false; error: Failure };

/** Runs a server action that needs nobody to be signed in. */
export async function runPublicAction<Data>(
  work: (headers: Headers) => Promise<Data>,
): Promise<ActionResult<Data>> {
  try {
    return { ok: true, data: await work(await headers()) };
  } catch (error) {
    return { ok: false, error: describeFailure(error).failure };
  }
}

/**
 * Runs an operation that a one-time link authorises, and signs in the person whom it names. It leaves
 * the link's page at once, since Next.js would render that again to say that the link is spent.
 */
export async function runSignInAction(
  operation: (visitor: Visitor, raw: unknown) => Promise<SignInResult>,
  input: unknown,
): Promise<ActionResult<never>> {
  const result = await runPublicAction(async (requestHeaders) => {
    const caller = visitor(requestHeaders);
    const { userId, path = "/dashboard" } = await operation(caller, input);
    await startSession(caller, requestHeaders, userId);
    return path;
  });
  return result.ok ? redirect(result.data, "replace") : result;
}

/** Runs an operation as whoever is signed in. */
export function runAction<Data>(
  operation: (ctx: Context, raw: unknown) => Promise<Data>,
  input: unknown,
): Promise<ActionResult<Data>> {
  return runPublicAction(async (requestHeaders) => {
    const ctx = await sessionContext(requestHeaders);
    if (!ctx)
      throw new SelvedgeError("forbidden", "You have been signed out.", { missingToken: true });
    countCall(ctx.actor.userId);
    return operation(ctx, input);
  });
}

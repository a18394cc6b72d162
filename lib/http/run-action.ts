import { headers } from "next/headers";
import type { Context } from "@/lib/core/context";
import { SelvedgeError } from "@/lib/protocol/errors";
import { sessionContext } from "./caller";
import { describeFailure, type Failure } from "./failure";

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

/** Runs an operation as whoever is signed in. */
export function runAction<Data>(
  operation: (ctx: Context, raw: unknown) => Promise<Data>,
  input: unknown,
): Promise<ActionResult<Data>> {
  return runPublicAction(async (requestHeaders) => {
    const ctx = await sessionContext(requestHeaders);
    if (!ctx)
      throw new SelvedgeError(
        "forbidden",
        "You have been signed out. Reload the page to sign in again.",
      );
    return operation(ctx, input);
  });
}

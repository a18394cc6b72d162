import { headers } from "next/headers";
import { notFound, redirect } from "next/navigation";
import { cache } from "react";
import { signInPath } from "@/lib/control/accounts/auth/return-path";
import type { Context } from "@/lib/control/base/context";
import { TARGET_HEADER } from "@/lib/protocol/api/headers";
import { isSelvedgeError } from "@/lib/protocol/errors";
import { sessionContext } from "./caller";

/** Looked up once for a request, however many layouts and pages ask. */
export const currentContext = cache(
  async (): Promise<Context | undefined> => sessionContext(await headers()),
);

/** Runs an operation for a page. A refusal shows as 404, so that it does not reveal what exists. */
export async function load<Data>(
  operation: (ctx: Context, raw: unknown) => Promise<Data>,
  input: object = {},
): Promise<Data> {
  const ctx = await currentContext();
  if (!ctx) redirect(signInPath((await headers()).get(TARGET_HEADER)));
  try {
    return await operation(ctx, input);
  } catch (error) {
    if (isSelvedgeError(error) && error.status < 500) notFound();
    throw error;
  }
}

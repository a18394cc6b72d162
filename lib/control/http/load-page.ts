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

type Operation<Data> = (ctx: Context, raw: unknown) => Promise<Data>;

/** Holds the load that the request's other loads wait for. */
const gate = cache((): { first?: Promise<unknown> } => ({}));

async function run<Data>(operation: Operation<Data>, input: object): Promise<Data> {
  const ctx = await currentContext();
  if (!ctx) redirect(signInPath((await headers()).get(TARGET_HEADER)));
  try {
    return await operation(ctx, input);
  } catch (error) {
    if (isSelvedgeError(error) && error.status < 500) notFound();
    throw error;
  }
}

/** Runs an operation for a page. A refusal shows as 404, so that it does not reveal what exists. */
export async function load<Data>(operation: Operation<Data>, input: object = {}): Promise<Data> {
  await currentContext();
  await gate().first;
  return run(operation, input);
}

/** `load`, ahead of the request's others, so that what they read is at least as new. */
export function loadFirst<Data>(operation: Operation<Data>, input: object): Promise<Data> {
  const loaded = run(operation, input);
  gate().first = loaded;
  return loaded;
}

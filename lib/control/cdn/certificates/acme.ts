/** The calls to the certificate authority (RFC 8555). Only the host's job makes them. */
import { setTimeout as sleep } from "node:timers/promises";
import acme from "acme-client";
import type { ServiceSettings, Services } from "@/lib/control/base/context";
import { seal, unseal } from "@/lib/net/sealing";
import { errorMessage } from "@/lib/protocol/errors";
import { parseHttpDate } from "@/lib/protocol/http/http-date";

const POLL_MS = { first: 100, most: 3000 };
const MAX_RETRY_AFTER_MS = 7 * 86_400_000;
const ERROR_PREFIX = "urn:ietf:params:acme:error:";

/** The CA has refused, failed or not answered. `type` is an ACME error's last word. */
export class CaError extends Error {
  constructor(
    message: string,
    readonly more: { type?: string; status?: number; retryAfterMs?: number } = {},
  ) {
    super(
      message
        .replace(/\p{Cc}+/gu, " ")
        .slice(0, 600)
        .toWellFormed(),
    );
  }

  /** Only its words tell a deactivated account from any other refusal. One that the CA has revoked is not replaced. */
  get needsNewAccount(): boolean {
    const { type } = this.more;
    return (
      type === "accountDoesNotExist" ||
      (type === "unauthorized" && /account.*deactivated/i.test(this.message))
    );
  }
}

/** An order, an authorization or a challenge. */
interface Resource {
  status: string;
  retryAfterMs?: number;
}

function readRetryAfter(header: unknown): number | undefined {
  if (typeof header !== "string") return undefined;
  const waitMs = /^\d+$/.test(header)
    ? Number(header) * 1000
    : (parseHttpDate(header, Date.now()) ?? 0) - Date.now();
  return waitMs > 0 ? Math.min(waitMs, MAX_RETRY_AFTER_MS) : undefined;
}

export function detailOf(problem: unknown): string | undefined {
  const { detail } = Object(problem);
  return typeof detail === "string" ? detail : undefined;
}

// The library would sleep through a Retry-After of any length, with the lease held, and drop an error's type.
Object.assign(acme.axios.defaults, { timeout: 30_000, proxy: false, maxContentLength: 1_000_000 });
acme.axios.interceptors.request.clear();
acme.axios.interceptors.response.clear();
acme.axios.interceptors.response.use(
  (response) => {
    const { status, data, headers } = response;
    const retryAfterMs = readRetryAfter(headers["retry-after"]);
    const type = String(data?.type).replace(ERROR_PREFIX, "");
    if (status >= 400 && type !== "badNonce") {
      const message = `The certificate authority answered ${status}: ${detailOf(data) ?? "it gave no reason."}`;
      throw new CaError(message, { type, status, retryAfterMs });
    }
    if (data?.status) data.retryAfterMs = retryAfterMs;
    return response;
  },
  (error) => {
    throw new CaError(`The certificate authority could not be reached: ${errorMessage(error)}.`);
  },
);

/** The installation's account at the CA, which is made at first use, and again if its key cannot be opened. */
export async function openAccount(
  { db, settings }: Pick<Services, "db" | "settings">,
  { directory, email }: NonNullable<ServiceSettings["acme"]>,
): Promise<acme.Client> {
  const where = { directory };
  const saved = await db.acmeAccount.findUnique({ where });
  const accountKey = saved && unseal(settings.sealingKey, saved.sealedKey);
  if (!saved || !accountKey) {
    const sealedKey = seal(settings.sealingKey, `${await acme.crypto.createPrivateEcdsaKey()}`);
    if (saved) await db.acmeAccount.deleteMany({ where: { sealedKey: saved.sealedKey } });
    // Of two jobs that get here together, both go on with the key that was stored first.
    await db.acmeAccount.createMany({ data: [{ directory, sealedKey }], skipDuplicates: true });
    return openAccount({ db, settings }, { directory, email });
  }
  const client = new acme.Client({
    directoryUrl: directory,
    accountKey,
    accountUrl: saved.url ?? undefined,
  });
  if (!saved.url || saved.email !== (email ?? null)) {
    const contact = email ? [`mailto:${email}`] : [];
    await client.createAccount(saved.url ? { contact } : { contact, termsOfServiceAgreed: true });
    const data = { url: client.getAccountUrl(), email: email ?? null };
    await db.acmeAccount.updateMany({ where: { sealedKey: saved.sealedKey }, data });
  }
  return client;
}

/** Reads a resource until the CA is done with it, no faster than the CA asks. */
export async function untilSettled<One extends Resource>(
  read: () => Promise<One>,
  signal: AbortSignal,
): Promise<One> {
  for (let pauseMs = POLL_MS.first; ; pauseMs = Math.min(pauseMs * 2, POLL_MS.most)) {
    const resource = await read();
    if (!["pending", "processing"].includes(resource.status)) return resource;
    await sleep(resource.retryAfterMs ?? pauseMs, undefined, { signal });
  }
}

/** Has a ready order signed, for a new key. */
export async function finalize(client: acme.Client, order: acme.Order, signal: AbortSignal) {
  const altNames = order.identifiers.map(({ value }) => value);
  const [key, csr] = await acme.crypto.createCsr(
    { altNames },
    await acme.crypto.createPrivateEcdsaKey(),
  );
  await client.finalizeOrder(order, csr);
  const done = await untilSettled(() => client.getOrder(order), signal);
  if (done.status === "valid") return { key: `${key}`, chain: await client.getCertificate(done) };
  throw new CaError(
    `The certificate authority did not sign: ${detailOf(done.error) ?? done.status}`,
  );
}

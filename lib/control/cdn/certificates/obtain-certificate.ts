/** One attempt at an order: check DNS, prove the names to the CA, and fetch the certificate. */
import { createPrivateKey, X509Certificate } from "node:crypto";
import type acme from "acme-client";
import { commitChanges } from "@/lib/control/base/changes/commit-changes";
import type { ServiceSettings, Services } from "@/lib/control/base/context";
import type { CertificateOrder } from "@/lib/control/base/db/generated/client";
import { readCertificateFacts } from "@/lib/net/x509";
import type { ChallengesConfig } from "@/lib/protocol/log/certificates";
import { askDns, checkDns, type DnsRecord } from "../domains/dns";
import { CaError, detailOf, finalize, openAccount, untilSettled } from "./acme";
import { type PendingOrder, type Problem, pendingOf, problemOf } from "./order";

const HURRIED_FAILURES = 3;
const HOUR_MS = 3_600_000;

export interface Attempt {
  services: Services;
  ca: NonNullable<ServiceSettings["acme"]>;
  order: CertificateOrder;
  /** By the test clock. */
  nowMs: number;
  signal: AbortSignal;
}

export type Outcome =
  | { kind: "issued"; key: string; chain: string }
  /** The CA has not been asked to validate, so nothing is spent. */
  | { kind: "waiting"; problem: Problem; pending?: PendingOrder }
  | { kind: "failed"; problem: Problem; retryAfterMs?: number };

/** The challenges of one kind that an order still needs, each with what answers it. */
async function openChallenges(client: acme.Client, order: acme.Order, type: string) {
  const open = (await client.getAuthorizations(order)).filter(({ status }) => status !== "valid");
  return Promise.all(
    open.map(async ({ identifier: { value: hostname }, challenges, url }) => {
      const challenge = challenges.find((one) => one.type === type);
      if (!challenge)
        throw new CaError(`The certificate authority offers no ${type} challenge for ${hostname}.`);
      const body = await client.getChallengeKeyAuthorization(challenge);
      return { hostname, url, challenge, body };
    }),
  );
}

function createOrder(client: acme.Client, { names }: CertificateOrder): Promise<acme.Order> {
  return client.createOrder({ identifiers: names.map((value) => ({ type: "dns", value })) });
}

/** Has the CA validate and sign. `explain` turns its complaint into the problem to show. */
async function complete(
  { order, signal }: Attempt,
  client: acme.Client,
  placed: acme.Order,
  open: Awaited<ReturnType<typeof openChallenges>>,
  explain: (complaint: string) => Omit<Problem, "cause">,
): Promise<Outcome> {
  for (const { hostname, url, challenge } of open) {
    signal.throwIfAborted();
    if (challenge.status === "pending") await client.completeChallenge(challenge);
    const read = async () => {
      const [authorization] = await client.getAuthorizations({ ...placed, authorizations: [url] });
      return authorization as acme.Authorization;
    };
    const { status, challenges } = await untilSettled(read, signal);
    if (status === "valid") continue;
    const detail = challenges.map(({ error }) => detailOf(error)).find(Boolean) ?? status;
    const { message } = new CaError(
      `The certificate authority could not validate ${hostname}: ${detail.replace(/\.?$/, ".")}`,
    );
    return { kind: "failed", problem: { cause: "validation", ...explain(message) } };
  }
  await untilSettled(() => client.getOrder(placed), signal);
  const { key, chain } = await finalize(client, placed, signal);
  const { names, expiresAtMs } = readCertificateFacts(chain);
  const isOurs = new X509Certificate(chain).checkPrivateKey(createPrivateKey(key));
  if (!isOurs || `${names.sort()}` !== order.id || expiresAtMs <= Date.now())
    throw new CaError("The certificate authority sent a certificate that cannot be used.");
  return { kind: "issued", key, chain };
}

/** Gives the edges the answers, and returns those that may lack them. */
async function publishAnswers({ services, order }: Attempt, answers: ChallengesConfig["answers"]) {
  const { pending, acknowledgements } = await commitChanges(services, async (tx, append) => {
    await tx.certificateOrder.updateMany({ where: { id: order.id }, data: { answers } });
    await append({ kind: "acme-challenges", challenges: { orderId: order.id, answers } });
  });
  if (acknowledgements.length === 0) return "No edge is running";
  return pending.length > 0 ? `An edge in ${pending.join(" and ")} is not answering` : undefined;
}

/**
 * A name with no address is not worth a validation. One that leads elsewhere may lead to a NAT or a
 * load balancer in front of this server, so the CA decides, and is asked again as soon as DNS changes.
 */
async function proveByHttp(attempt: Attempt): Promise<Outcome> {
  const { services, order, nowMs } = attempt;
  const checks = await Promise.all(order.names.map((name) => checkDns(services.settings, name)));
  const wrong = checks.filter(({ status }) => status === "missing" || status === "elsewhere");
  const records = wrong.flatMap(({ wanted }) => wanted);
  const missing = wrong.find(({ status }) => status === "missing");
  if (missing)
    return { kind: "waiting", problem: { cause: "dns", message: missing.message, records } };
  const seen = checks.map(({ status, found }) => [status, found.map(({ value }) => value).sort()]);
  const last = problemOf(order);
  const hasChanged = last?.seen !== undefined && last.seen !== `${seen}`;
  // Some DNS answers differently each time, and must not keep the CA busy for ever.
  const isHere = checks.every(({ status }) => status === "here");
  const mayHurry =
    isHere ||
    order.failures < HURRIED_FAILURES ||
    Number(order.failedValidations.at(-1)) < nowMs - HOUR_MS;
  if (last && !(hasChanged && mayHurry) && Number(order.retryAt) > nowMs)
    return { kind: "waiting", problem: last };

  const client = await openAccount(services, attempt.ca);
  const placed = await createOrder(client, order);
  const open = await openChallenges(client, placed, "http-01");
  const answers = open.map(({ hostname, challenge: { token }, body }) => ({
    hostname,
    token,
    body,
  }));
  const lagging = answers.length > 0 && (await publishAnswers(attempt, answers));
  if (lagging) {
    const message = `${lagging}, and the certificate authority must find its challenge at every edge.`;
    return { kind: "failed", problem: { cause: "edges", message, records: [] } };
  }
  const hint = wrong[0]?.message ?? "Port 80 of that name must lead to this server's edge.";
  return complete(attempt, client, placed, open, (complaint) => ({
    message: `${hint} ${complaint}`,
    records,
    seen: `${seen}`,
  }));
}

/** Whether the TXT records are there. If DNS does not say, `isAssumed` decides. */
async function hasRecords({ settings }: Services, records: DnsRecord[], isAssumed: boolean) {
  for (const { name, value } of records) {
    const answer = await askDns(settings, name, "TXT");
    if (!("values" in answer ? answer.values.includes(value) : isAssumed)) return false;
  }
  return true;
}

/** The CA's order of an earlier attempt, if it can still be used. */
async function resume(client: acme.Client, { url }: PendingOrder): Promise<acme.Order | undefined> {
  try {
    const placed = await client.getOrder({ url } as acme.Order);
    return ["pending", "ready"].includes(placed.status) ? placed : undefined;
  } catch (error) {
    if (error instanceof CaError && [403, 404].includes(error.more.status ?? 0)) return undefined;
    throw error;
  }
}

/** A failed validation would change the records' values, so the CA is asked only once they are seen in DNS. */
async function proveByDns(attempt: Attempt, earlier: PendingOrder | undefined): Promise<Outcome> {
  const { services, order } = attempt;
  const waitFor = (pending: PendingOrder): Outcome => {
    const message = `The certificate for ${order.names.join(" and ")} waits for a TXT record.`;
    return {
      kind: "waiting",
      problem: { cause: "txt", message, records: pending.records },
      pending,
    };
  };
  // Someone who asks for an attempt clears `retryAt`.
  if (earlier && !(await hasRecords(services, earlier.records, order.retryAt === null)))
    return waitFor(earlier);

  const client = await openAccount(services, attempt.ca);
  const resumed = earlier && (await resume(client, earlier));
  const placed = resumed ?? (await createOrder(client, order));
  const open = await openChallenges(client, placed, "dns-01");
  const records = open.map(
    ({ hostname, body }): DnsRecord => ({
      type: "TXT",
      name: `_acme-challenge.${hostname}`,
      value: body,
    }),
  );
  if (!resumed && !(await hasRecords(services, records, false))) {
    const endsAtMs = Date.parse(placed.expires ?? "") || Date.now() + 86_400_000;
    return waitFor({ url: placed.url, endsAtMs, records });
  }
  return complete(attempt, client, placed, open, (complaint) => ({
    message: `${complaint} The next attempt gives a new record to set.`,
    records: [],
  }));
}

export function obtainCertificate(attempt: Attempt): Promise<Outcome> {
  const pending = pendingOf(attempt.order) ?? undefined;
  const hasLapsed = pending !== undefined && pending.endsAtMs <= Date.now();
  const needsDns = attempt.order.id.includes("*") || (attempt.order.usesDns && !hasLapsed);
  return needsDns ? proveByDns(attempt, hasLapsed ? undefined : pending) : proveByHttp(attempt);
}

/** What the server is doing when it is killed. Step `n` of each leaves `n` in all that it writes. */
import { expect } from "vitest";
import { send } from "../support/http";
import { invoiceFor } from "../support/invoice-for";

export interface Progress {
  /** The last step that was answered. */
  done: number;
  /** The last that was begun, which may or may not have taken effect. */
  begun: number;
}

export interface Workload {
  step(n: number): Promise<unknown>;
  /** Runs after the restart. It completes the step that was cut short, if each step must count. */
  check(progress: Progress, tables): Promise<void>;
}

const REDIRECTS = 1200;
const PARTS = ["a", "b", "c", "d"];
/** Longer than a lease on a call to a provider. */
const SETTLE = { timeout: 60_000, interval: 50 };

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);
const numbersIn = (texts: string[]) => texts.map((text) => Number(/\d+$/.exec(text)?.[0]));
const ascending = (texts: string[]) => numbersIn(texts).sort((a, b) => a - b);

/** Each of `texts` is from the same step, and that is no earlier than the last that was answered. */
function expectOneStep(texts: string[], { done, begun }: Progress) {
  const possible = upTo(begun).slice(done - 1);
  expect(possible.map((n) => [n])).toContainEqual([...new Set(numbersIn(texts))]);
}

export async function createWorkloads(api, edgePort: number, market) {
  const { call } = api;
  const { provider } = market;
  for (const name of ["rules", "redirects", "files"]) await call("POST", "/v11/projects", { name });
  for (const name of ["rules", "redirects"]) await api.deploy(name, { "index.html": name });
  const visit = (project: string, path: string) =>
    send(edgePort, path, { headers: { host: `${project}.localhost` } });
  const locations = (project: string, paths: string[]) =>
    Promise.all(paths.map(async (path) => (await visit(project, path)).headers.location));

  const subscribed = await market.provision("subscribed", "pro");
  const prepaid = await market.provision("prepaid", "prepaid");
  const firstPeriodMs = Date.now();
  const submit = (n: number) =>
    market.bill(
      "/invoices",
      invoiceFor(subscribed, ["1.00", "2.00"], firstPeriodMs + n, { externalId: `e-${n}` }),
    );
  const provision = (n: number) => market.provision(`kv-${n}`, "free");
  const buy = (n: number) => market.buyCredit(prepaid.id, `buy-${n}`);
  async function listInvoices(until = "") {
    const { invoices, next } = await call("GET", `/api/selvedge/invoices?limit=100${until}`);
    return next ? [...invoices, ...(await listInvoices(`&until=${next}`))] : invoices;
  }
  /** Every step that was answered is on record once, and the one that was cut short at most once. */
  function expectSteps(texts: string[], progress: Progress) {
    expect([upTo(progress.done), upTo(progress.begun)]).toContainEqual(ascending(texts));
    // The caller makes it so.
    progress.done = progress.begun;
    return texts.length === progress.begun;
  }
  const purge = (n: number) =>
    call("POST", "/v1/edge-cache/invalidate-by-tags?projectIdOrName=files", { tags: [`t-${n}`] });

  const workloads: Record<string, Workload> = {
    publishes: {
      async step(n) {
        const routes = PARTS.map((part) => ({ src: `/${part}`, dest: `/v${n}`, status: 307 }));
        await (await api.stageRules("rules", routes))();
      },
      async check(progress) {
        const paths = PARTS.map((part) => `/${part}`);
        expectOneStep(await locations("rules", paths), progress);
      },
    },
    imports: {
      async step(n) {
        const lines = upTo(REDIRECTS).map((row) => `/from/${row},/to/${row}/v${n}`);
        await (await api.stageRedirects("redirects", lines))();
      },
      async check(progress) {
        const path = "/api/selvedge/projects/redirects/redirects";
        const destinations = async (versionId: string) =>
          (await call("GET", `${path}/export?format=json&versionId=${versionId}`)).map(
            ({ destination }) => destination,
          );
        const { versions } = await call("GET", `${path}/versions`);
        const served = await locations("redirects", ["/from/1", `/from/${REDIRECTS}`]);
        for (const { id, state } of versions.filter(({ state }) => state !== "past")) {
          const stored = await destinations(id);
          expect(stored).toHaveLength(REDIRECTS);
          expectOneStep(state === "live" ? [...stored, ...served] : stored, progress);
        }
        expectOneStep(served, progress);
      },
    },
    deployments: {
      step: (n) =>
        api.deploy("files", Object.fromEntries(PARTS.map((part) => [part, `${part} v${n}`]))),
      async check(progress) {
        const pages = await Promise.all(PARTS.map((part) => visit("files", `/${part}`)));
        const bodies = pages.map(({ body }) => body);
        expectOneStep(bodies, progress);
      },
    },
    purges: {
      step: purge,
      async check(progress, { Purge }) {
        const tags = Purge.map(({ values }) => values.slice(1, -1));
        if (!expectSteps(tags, progress)) await purge(progress.begun);
      },
    },
    provisioning: {
      step: provision,
      async check(progress) {
        const numbered = (list) => list.map(({ name }) => name).filter((name) => /^kv-/.test(name));
        const { resources } = await call("GET", "/api/selvedge/resources");
        const retry = () => provision(progress.begun);
        if (!expectSteps(numbered(resources), progress))
          await expect.poll(retry, SETTLE).toHaveProperty("id");
        // If the provider had made it before the crash, the retry made no second one.
        expect(ascending(numbered(provider.state.stores))).toEqual(upTo(progress.begun));
      },
    },
    invoices: {
      step: submit,
      async check(progress) {
        const submitted = (await listInvoices()).filter(({ credit }) => !credit);
        const ids = submitted.map(({ externalId }) => externalId);
        if (!expectSteps(ids, progress)) await submit(progress.begun);
        for (const invoice of submitted)
          expect(invoice).toMatchObject({ state: "paid", total: "3.00" });
        const unannounced = () => {
          const told = provider.events(/invoice\.paid/).map(({ payload }) => payload.invoiceId);
          return submitted.filter(({ id }) => !told.includes(id));
        };
        await expect.poll(unannounced, SETTLE).toEqual([]);
      },
    },
    purchases: {
      step: async (n) => expect(await buy(n)).toMatchObject({ state: "credited" }),
      async check(progress, { Purchase }) {
        const keys = Purchase.map(({ requestKey }) => requestKey);
        if (!expectSteps(keys, progress)) await buy(progress.begun);
        const uncredited = async () =>
          (await listInvoices()).filter(({ credit }) => credit && credit.state !== "credited");
        const underWay = async () =>
          (await uncredited()).filter(({ credit }) => credit.state !== "failed");
        await expect.poll(underWay, SETTLE).toEqual([]);
        // Only the call that the crash cut short may wait for a person, and it says why.
        const failed = await uncredited();
        expect(failed.length).toBeLessThanOrEqual(1);
        for (const { id, state, credit } of failed) {
          expect([state, credit.problem]).toEqual(["paid", expect.stringContaining("stopped")]);
          const sent = await call("POST", `/api/selvedge/invoices/${id}/credit`);
          expect(sent.state).toBe("credited");
        }
        const store = provider.state.stores.find(({ id }) => id === prepaid.partnerId);
        expect(store.creditCents).toBe(500 * progress.begun);
      },
    },
  };
  return workloads;
}

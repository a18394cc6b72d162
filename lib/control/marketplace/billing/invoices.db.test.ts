import { expect, test } from "vitest";
import { advanceClock } from "@/lib/control/cdn/edges/clock";
import { DAY_MS, invoiceFor, startInstalled } from "@/test/support/marketplace";
import { getInstallation } from "../installations/read-installations";
import { uninstallIntegration } from "../installations/uninstall";
import { removeResource } from "../resources/remove-resource";
import { updateResource } from "../resources/update-resource";
import { getBillingAccount, setCard } from "./billing-account";
import { payInvoice, recordPayment } from "./pay-invoice";
import { getInvoice, listInvoices } from "./read-invoices";
import { getUsage } from "./read-usage";

const iso = (time) => new Date(time).toISOString();

async function startSubscribed() {
  const market = await startInstalled();
  const { ctx, api, provider } = market;
  const resource = await market.provision("pro");
  const submit = (body) => api("POST", "/billing/invoices", body);
  let count = 0;
  const fresh = (totals, fields = {}) =>
    invoiceFor(resource, totals, Date.now() - 1000 * ++count, fields);
  return {
    ...market,
    resource,
    submit,
    fresh,
    invoice: async (totals, fields) => (await submit(fresh(totals, fields))).json.invoiceId,
    read: async (id) => (await api("GET", `/billing/invoices/${id}`)).json,
    refund: (id, total) =>
      api("POST", `/billing/invoices/${id}/actions`, { action: "refund", reason: "Outage", total }),
    states: async (invoice) =>
      (await getInvoice(ctx, { invoice })).events.map(({ state }) => state),
    heard: (id) =>
      provider
        .events()
        .filter(({ payload }) => payload.invoiceId === id)
        .map(({ type }) => type.split(".")[2]),
  };
}

test("1.10 and 2.20 make 3.30, and the period is charged once however it is submitted again", async () => {
  const { ctx, submit, fresh, read } = await startSubscribed();
  const body = fresh(["1.10", "2.20"]);
  const { json } = await submit({ ...body, externalId: "first" });
  expect(await read(json.invoiceId)).toMatchObject({
    total: "3.30",
    state: "paid",
    invoiceNumber: "INV-0001",
  });
  expect(await submit({ ...body, externalId: "second" })).toMatchObject({
    status: 409,
    json: { error: { code: "conflict" } },
  });
  const shifted = body.period.start.replace("Z", "+00:00");
  expect((await submit({ ...body, period: { ...body.period, start: shifted } })).status).toBe(409);
  expect((await submit(fresh(["5"], { externalId: "first" }))).status).toBe(409);
  expect((await listInvoices(ctx, {})).items).toHaveLength(1);
  expect(await getBillingAccount(ctx, {})).toMatchObject({ paid: "3.30" });

  const raced = fresh(["7"]);
  const answers = await Promise.all(
    [1, 2, 3, 4].map((n) => submit({ ...raced, externalId: `race-${n}` })),
  );
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409]);
  expect(await getBillingAccount(ctx, {})).toMatchObject({ paid: "10.30" });
});

test("an invoice that breaks a rule is refused with the rule, and a total is rounded once", async () => {
  const { ctx, installation, resource, provision, submit, fresh, invoice, read, heard, settle } =
    await startSubscribed();
  const prepaid = await provision("prepaid");
  const line = (change) => ({ items: [{ ...fresh(["1"]).items[0], ...change }] });
  for (const [fields, message] of [
    [{ invoiceDate: iso(Date.now() + 31 * DAY_MS) }, "must lie between"],
    [{ invoiceDate: "yesterday" }, "ISO 8601"],
    [line({ total: "-1.00" }), "no sign"],
    [line({ total: 1.1 }), "decimal string"],
    [line({ resourceId: "nobody" }), 'never had a resource "nobody"'],
    [line({ billingPlanId: "free" }), "was not active"],
    [line({ resourceId: prepaid.partnerId, billingPlanId: "prepaid" }), "is prepaid"],
    [invoiceFor(resource, ["1"], Date.now() - 40 * DAY_MS), "was not active"],
    [fresh(["9999999999", "9999999999"]), "at most"],
    [{ final: true }, "only once the team has uninstalled"],
  ]) {
    const { status, json } = await submit(fresh(["1"], fields));
    expect([status, json.error?.message]).toEqual([400, expect.stringContaining(message)]);
  }
  expect((await listInvoices(ctx, {})).items).toEqual([]);

  const discount = (amount) => ({ discounts: [{ billingPlanId: "pro", name: "Launch", amount }] });
  expect((await read(await invoice(["1.004", "1.001"]))).total).toBe("2.01");
  expect((await read(await invoice(["10"], discount("2.50")))).total).toBe("7.50");
  expect((await read(await invoice(["1"], line({ resourceId: installation.id })))).state).toBe(
    "paid",
  );
  expect(await read(await invoice(["1"], discount("3")))).toMatchObject({
    total: "0.00",
    state: "draft",
  });
  const [under, at] = [await invoice(["0.49"]), await invoice(["0.50"])];
  await settle();
  expect([heard(under), heard(at)]).toEqual([[], ["created", "paid"]]);

  await updateResource(ctx, { resource: resource.id, billingPlanId: "free" });
  await removeResource(ctx, { resource: resource.id });
  expect((await read(await invoice(["4"]))).state).toBe("paid");
});

test("a declined invoice is tried ten times in 15 days, is overdue, and is then paid once", async () => {
  const { ctx, invoice, read, states, heard, advance, settle, newMember } = await startSubscribed();
  await setCard(ctx, { card: "declines" });
  const id = await invoice(["20"]);
  await advance(15 * DAY_MS - 60_000);
  expect((await read(id)).state).toBe("notpaid");
  await advance(60_000);
  const failures = Array(10).fill("notpaid");
  expect(await states(id)).toEqual(["pending", "invoiced", ...failures, "overdue"]);
  await expect(payInvoice(ctx, { invoice: id })).rejects.toThrow("declined");
  await expect(recordPayment(await newMember("BILLING"), { invoice: id })).rejects.toMatchObject({
    code: "forbidden",
  });

  await setCard(ctx, { card: "succeeds" });
  await Promise.all(
    [payInvoice, recordPayment, payInvoice].map((pay) => pay(ctx, { invoice: id })),
  );
  await settle();
  expect(heard(id)).toEqual(["created", ...failures, "overdue", "paid"]);
  expect(await getBillingAccount(ctx, {})).toMatchObject({ paid: "20.00", unpaid: "0.00" });
});

test("retries that fell due while no job ran come before a member's own try", async () => {
  const { ctx, invoice, states } = await startSubscribed();
  await setCard(ctx, { card: "declines" });
  const id = await invoice(["20"]);
  await advanceClock(ctx, { milliseconds: 16 * DAY_MS });
  await expect(payInvoice(ctx, { invoice: id })).rejects.toThrow("declined");
  expect((await states(id)).at(-1)).toBe("overdue");
});

test("a future invoice waits for its date, refunds add up to the total, and an unpaid one is cancelled", async () => {
  const { ctx, resource, provider, submit, invoice, read, refund, states, advance, settle, now } =
    await startSubscribed();
  const { invoiceId: id } = (await submit(invoiceFor(resource, ["10"], (await now()) + DAY_MS)))
    .json;
  expect((await read(id)).state).toBe("scheduled");
  await advance(DAY_MS);
  expect((await refund(id, "10.01")).status).toBe(400);
  const twice = await Promise.all([refund(id, "3.30"), refund(id, "3.30")]);
  expect(twice.map(({ status }) => status).sort()).toEqual([204, 409]);
  await settle();
  expect((await refund(id, "6.71")).json.error.message).toContain("6.70 left");
  await refund(id, "6.70");
  await settle();
  expect(await read(id)).toMatchObject({
    state: "refunded",
    refundTotal: "10.00",
    refundReason: "Outage",
  });
  expect(provider.events(/refunded/).map(({ payload }) => payload.amount)).toEqual([
    "3.30",
    "6.70",
  ]);

  await setCard(ctx, { card: "fails_once" });
  const unpaid = await invoice(["8"]);
  await refund(unpaid, "8");
  await advance(3 * DAY_MS);
  expect(await states(unpaid)).toEqual([
    "pending",
    "invoiced",
    "notpaid",
    "refund_requested",
    "refunded",
  ]);
  expect(await getBillingAccount(ctx, {})).toMatchObject({ paid: "10.00", refunded: "10.00" });
});

test("a test invoice reaches the result that it asks for, moves no money and uses up no period", async () => {
  const { ctx, submit, fresh, read, heard, advance } = await startSubscribed();
  const body = fresh(["9"]);
  const ids = {};
  for (const result of ["paid", "notpaid", "overdue"])
    ids[result] = (await submit({ ...body, test: { result } })).json.invoiceId;
  await advance(20 * DAY_MS);
  for (const [state, id] of Object.entries(ids)) {
    expect(await read(id)).toMatchObject({ state, test: true });
    expect(heard(id)).toEqual(["created", state]);
  }
  const early = { ...body, invoiceDate: iso(0) };
  expect((await submit({ ...early, test: {} })).json).toEqual({
    test: true,
    validationErrors: [expect.stringContaining("invoiceDate")],
  });
  expect((await submit({ ...early, test: { validate: false } })).json.invoiceId).toMatch(/^mi_/);
  expect((await listInvoices(ctx, {})).items).toEqual([]);
  expect((await submit(body)).status).toBe(200);
  expect(await getBillingAccount(ctx, {})).toMatchObject({ paid: "9.00" });
});

test("the newest billing data of a day is shown, and stale data is refused", async () => {
  const { ctx, api, installation, resource, fresh } = await startSubscribed();
  const at = Date.now();
  const report = (timestamp, dayValue, eod = at) =>
    api("POST", "/billing", {
      timestamp: iso(timestamp),
      eod: iso(eod),
      period: { start: iso(at - 9 * DAY_MS), end: iso(at + DAY_MS) },
      billing: fresh([`${dayValue}`]).items,
      usage: [
        {
          resourceId: resource.partnerId,
          name: "Reads",
          type: "interval",
          units: "reads",
          dayValue,
          periodValue: 9,
        },
      ],
    });
  const answers = [
    await report(at, 2),
    await report(at - 1, 1),
    await report(at, 3, at - 2 * DAY_MS),
    await report(at, 4, at + 2 * DAY_MS),
  ];
  expect(answers.map(({ status }) => status)).toEqual([201, 201, 400, 400]);
  expect(
    await getUsage(ctx, { installation: installation.id, resource: resource.id }),
  ).toMatchObject({ total: "2.00", metrics: [{ days: [{ value: 2 }] }] });
  expect((await listInvoices(ctx, {})).items).toEqual([]);
});

test.each(["24 hours", "finalize", "a final invoice", "payment of the last invoice"])(
  "after an uninstall the token works until %s",
  async (ending) => {
    const { ctx, api, installation, resource, provider, invoice, advance, settle, install } =
      await startSubscribed();
    const named = { installation: installation.id };
    await expect(uninstallIntegration(ctx, named)).rejects.toThrow("still has resources");
    expect((await api("POST", "/billing/finalize")).status).toBe(400);
    await removeResource(ctx, { resource: resource.id });
    provider.script(/DELETE/, { status: 204 });
    await uninstallIntegration(ctx, named);
    await advance(DAY_MS - 60_000);
    await invoice(["0.10"]);
    expect((await api("GET", "")).status).toBe(200);

    if (ending === "24 hours") await advance(60_000);
    else if (ending === "finalize") await api("POST", "/billing/finalize");
    else if (ending === "a final invoice") await invoice(["5"], { final: true });
    else {
      await setCard(ctx, { card: "declines" });
      const id = await invoice(["5"], { final: true });
      await advance(40 * DAY_MS);
      expect((await getInstallation(ctx, named)).state).toBe("uninstalling");
      await recordPayment(ctx, { invoice: id });
    }
    await settle();
    expect((await api("GET", "")).status).toBe(401);
    expect(provider.events(/removed/)).toMatchObject([
      { payload: { configuration: { id: installation.id }, user: { id: ctx.actor.userId } } },
    ]);
    expect((await install()).installation.id).not.toBe(installation.id);
  },
);

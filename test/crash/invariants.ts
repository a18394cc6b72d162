/** What holds of the stored rows at any moment. A backup is the way to them on either database. */
import { expect } from "vitest";
import { readTables } from "../support/backups";

const column = (rows, name: string) => rows.map((row) => row[name]).sort();
const numbers = (rows, name: string) => rows.map((row) => Number(row[name])).sort((a, b) => a - b);
const from = (first: number, count: number) => Array.from({ length: count }, (_, n) => first + n);

function expectWholeLog({ Change, ChangeCounter, Purge, AuditEvent }) {
  const head = Number(ChangeCounter[0].sequence);
  expect(numbers(Change, "sequence")).toEqual(from(head - Change.length + 1, Change.length));
  const logged = Change.filter(({ payload }) => JSON.parse(payload).kind === "purge");
  const inReach = Purge.filter(({ sequence }) => sequence > head - Change.length);
  expect(column(logged, "sequence")).toEqual(column(inReach, "sequence"));
  const audited = AuditEvent.filter(({ action }) => action === "cache.invalidate");
  expect(audited.map(({ details }) => JSON.parse(details).id).sort()).toEqual(column(Purge, "id"));
}

function expectOneOfEachVersion({ RuleVersion, RedirectVersion }) {
  for (const versions of [RuleVersion, RedirectVersion]) {
    const current = column(versions, "state").filter((state) => state !== "past");
    expect([["live"], ["live", "staged"]]).toContainEqual(current);
  }
}

function expectWholeResources({ Resource, PlanSpan }) {
  expect(column(Resource, "sealedSecrets")).not.toContain("");
  expect(column(PlanSpan, "partnerId")).toEqual(column(Resource, "partnerId"));
}

function expectWholeInvoices({ Invoice, InvoiceEvent, Purchase, Webhook, BillingAccount }) {
  const serials = Invoice.map(({ number }) => ({ serial: number.replace("INV-", "") }));
  expect(numbers(serials, "serial")).toEqual(from(1, Number(BillingAccount[0].invoiceCount)));
  // The card never declines, so each is paid in the transaction that makes it, and just once.
  const payments = InvoiceEvent.filter(({ amount }) => Number(amount) !== 0);
  expect(payments.map(({ invoiceId, amount }) => `${invoiceId} paid ${amount}`).sort()).toEqual(
    Invoice.map(({ id, state, total }) => `${id} ${state} ${total}`).sort(),
  );
  const announced = Webhook.filter(({ type }) => type === "marketplace.invoice.paid");
  expect(announced.map(({ body }) => JSON.parse(body).payload.invoiceId).sort()).toEqual(
    column(Invoice, "id"),
  );
  const bought = Invoice.filter(({ externalId }) => !externalId);
  expect(column(Purchase, "invoiceId")).toEqual(column(bought, "id"));
  expect(column(Purchase, "credit")).not.toContain("unpaid");
}

export async function expectInvariants(backup: string) {
  const { tables, warnings } = await readTables(backup);
  expect(warnings).toEqual([]);
  expectWholeLog(tables);
  expectOneOfEachVersion(tables);
  expectWholeResources(tables);
  expectWholeInvoices(tables);
  return tables;
}

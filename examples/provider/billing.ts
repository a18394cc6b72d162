/** What Bobbin sends of its own accord: invoices, usage and balances. */
import { type Bobbin, iso, nextTimestamp, now, today } from "./bobbin";
import { Refusal } from "./http";
import { COMMAND_CENTS, PRO_CENTS, toDollars } from "./plans";
import { callPlatform } from "./platform";
import { type Installation, installationOf, type Store, storesOf } from "./state";

const PERIOD_MS = 30 * 86_400_000;

function itemsOf({ id, planId, unbilledCommands }: Store) {
  const item = (name: string, cents: number, quantity: number, units: string) => ({
    billingPlanId: planId,
    resourceId: id,
    name,
    price: toDollars(cents),
    quantity,
    units,
    total: toDollars(cents * quantity),
  });
  if (planId !== "pro") return [];
  return [
    item("Pro plan", PRO_CENTS, 1, "month"),
    item("Commands", COMMAND_CENTS, unbilledCommands, "commands"),
  ].filter(({ quantity }) => quantity > 0);
}

/** Invoices the period that begins at `start`. Its `externalId` makes a second try harmless. */
export async function sendInvoice(bobbin: Bobbin, store: Store, start: number): Promise<void> {
  const installation = installationOf(bobbin.state, store.installationId);
  const { invoiceCount, unbilledCommands } = store;
  try {
    const { invoiceId } = await callPlatform<{ invoiceId: string }>(
      bobbin,
      installation,
      "POST",
      "/billing/invoices",
      {
        externalId: `${store.id}-${invoiceCount + 1}`,
        invoiceDate: iso(start),
        period: { start: iso(start), end: iso(start + PERIOD_MS) },
        items: itemsOf(store),
      },
    );
    installation.invoiceIds.push(invoiceId);
  } catch (error) {
    if (!(error instanceof Refusal) || error.status !== 409) throw error;
  }
  if (store.invoiceCount !== invoiceCount) return;
  store.invoiceCount += 1;
  store.unbilledCommands -= unbilledCommands;
  store.paidUntil = start + PERIOD_MS;
  installation.reported = "";
}

export async function sendDueInvoices(bobbin: Bobbin, { id }: Installation): Promise<void> {
  for (const store of storesOf(bobbin.state, id)) {
    while (store.planId === "pro" && (store.paidUntil ?? 0) <= now(bobbin))
      await sendInvoice(bobbin, store, store.paidUntil ?? now(bobbin));
  }
}

export function balancesOf(bobbin: Bobbin, { id }: Installation) {
  const prepaid = storesOf(bobbin.state, id).filter(({ planId }) => planId === "prepaid");
  return {
    timestamp: nextTimestamp(bobbin),
    balances: prepaid.map((store) => ({
      resourceId: store.id,
      currencyValueInCents: store.creditCents,
    })),
  };
}

function usageOf({ id: resourceId, commandsByDay, entries, metadata }: Store, day: string) {
  const month = Object.entries(commandsByDay).filter(([other]) =>
    other.startsWith(day.slice(0, 7)),
  );
  return [
    {
      resourceId,
      name: "Commands",
      type: "interval",
      units: "commands",
      dayValue: commandsByDay[day] ?? 0,
      periodValue: month.reduce((sum, [, count]) => sum + count, 0),
    },
    {
      resourceId,
      name: "Keys",
      type: "total",
      units: "keys",
      dayValue: entries.length,
      periodValue: entries.length,
      planValue: metadata.maxKeys,
    },
  ];
}

export async function sendUsage(bobbin: Bobbin, installation: Installation): Promise<void> {
  const stores = storesOf(bobbin.state, installation.id);
  const day = today(bobbin);
  const date = new Date(day);
  const monthStart = (ahead: number) => Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + ahead);
  await callPlatform(bobbin, installation, "POST", "/billing", {
    timestamp: nextTimestamp(bobbin),
    eod: `${day}T23:59:59.999Z`,
    period: { start: iso(monthStart(0)), end: iso(monthStart(1) - 1) },
    billing: stores.flatMap(itemsOf),
    usage: stores.flatMap((store) => usageOf(store, day)),
  });
  const report = balancesOf(bobbin, installation);
  if (report.balances.length > 0)
    await callPlatform(bobbin, installation, "POST", "/billing/balance", report);
}

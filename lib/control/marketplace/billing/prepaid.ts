/** What prepaid credit belongs to, and the purchase of more. */
import { z } from "zod";
import type { Invoice } from "@/lib/control/base/db/generated/client";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import type { Plan } from "../contract/objects";
import { installationInput, type Locked } from "../model/installation";
import { WHOLE_INSTALLATION } from "../model/plans";
import { advanceInvoice, billingNow } from "./advance-invoice";
import { formatMoney } from "./format";
import { dollars } from "./money";
import { createInvoice } from "./move-invoice";
import { MINIMUM_TOTAL } from "./states";

const MAXIMUM_PURCHASE = "1000000";

/** Spread into an operation's schema: an installation, and one of its resources by id or name. */
export const accountInput = { ...installationInput, resource: z.string().min(1).optional() };

/** A resource on a prepayment plan, or an installation that is on one as a whole. */
interface Prepaid {
  partnerId: string;
  plan: Plan;
}

export async function requirePrepaid(
  { tx, installation }: Locked,
  idOrName?: string,
): Promise<Prepaid> {
  const resource = idOrName
    ? await tx.resource.findFirst({
        where: { installationId: installation.id, OR: [{ id: idOrName }, { name: idOrName }] },
      })
    : undefined;
  if (resource === null)
    throw new SelvedgeError("not_found", `This installation has no resource "${idOrName}".`);
  const own = resource?.billingPlan as Plan | null | undefined;
  const { partnerId, plan } =
    resource && own?.scope === "resource"
      ? { partnerId: resource.partnerId, plan: own }
      : { partnerId: WHOLE_INSTALLATION, plan: installation.billingPlan as Plan | null };
  if (plan?.type === "prepayment" && resource?.ownership !== "linked") return { partnerId, plan };
  const name = resource?.name ?? installation.integration.name;
  throw new SelvedgeError("bad_request", `${name} is not on a prepayment plan.`);
}

/** Why the plan does not allow a purchase of this size, if it does not. */
export function amountProblem(plan: Plan, amount: string): string | undefined {
  const least = [MINIMUM_TOTAL, plan.minimumAmount].findLast(
    (bound) => bound && dollars(amount).lt(bound),
  );
  if (least) return `Buy at least ${formatMoney(least)}.`;
  const most = [MAXIMUM_PURCHASE, plan.maximumAmount].findLast(
    (bound) => bound && dollars(amount).gt(bound),
  );
  return most && `Buy at most ${formatMoney(most)}.`;
}

export function requireAmount(plan: Plan, amount: string, field: string): void {
  const problem = amountProblem(plan, amount);
  if (problem) throw fieldError("bad_request", field, problem);
}

/** Invoices and charges a purchase. If that is paid, its credit is due to the provider from the same commit on. */
export async function createPurchase(
  locked: Locked,
  { partnerId, plan }: Prepaid,
  amount: string,
  buyer?: { id: string; name: string; requestKey?: string },
): Promise<Invoice> {
  const at = await billingNow(locked);
  const now = at.toISOString();
  const total = dollars(amount).toFixed(2);
  const item = {
    billingPlanId: plan.id,
    resourceId: partnerId || undefined,
    name: `${plan.name} credit`,
    price: total,
    quantity: 1,
    units: "purchase",
    total,
  };
  const invoice = await createInvoice(
    locked,
    { invoiceDate: now, period: { start: now, end: now }, items: [item], discounts: [] },
    { at, note: buyer ? `Bought by ${buyer.name}` : "An automatic top-up" },
  );
  await locked.tx.purchase.create({
    data: { invoiceId: invoice.id, partnerId, buyerId: buyer?.id, requestKey: buyer?.requestKey },
  });
  return advanceInvoice(locked, invoice);
}

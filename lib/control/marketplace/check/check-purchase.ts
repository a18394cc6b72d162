import { formatMoney } from "../billing/format";
import { fromCents, sum, toCents } from "../billing/money";
import { amountProblem, createPurchase } from "../billing/prepaid";
import { MINIMUM_TOTAL } from "../billing/states";
import { CALLS } from "../client/calls";
import { partnerIdOf } from "../contract/billing";
import type { Balances, Plan } from "../contract/objects";
import { WHOLE_INSTALLATION } from "../model/plans";
import { type CheckRun, skipped, verdict } from "./check-run";

const USUAL_AMOUNT = "10";

const money = (cents: number) => formatMoney(fromCents(cents).toFixed(2));

/** Pays for credit in the sandbox, and tells the provider of that one payment twice. */
export async function checkPurchase(
  run: CheckRun,
  section: string,
  plan: Plan,
  partnerId = WHOLE_INSTALLATION,
): Promise<void> {
  const rule = { rule: "purchase.credit", section, title: "Credits a purchase" };
  const amount = [plan.minimumAmount, USUAL_AMOUNT, plan.maximumAmount, MINIMUM_TOTAL].find(
    (candidate) => candidate && !amountProblem(plan, candidate),
  );
  if (!amount) return run.report(rule, verdict({ fail: ["The plan's bounds allow no purchase."] }));
  if (run.stopped) return run.report(rule, skipped(run.stopped));

  const { id } = run.installation;
  const { id: invoiceId } = await run.store(async (locked) => {
    const invoice = await createPurchase(locked, { partnerId, plan }, amount, run.sandbox.user);
    // Otherwise a background job would send it too.
    await locked.tx.purchase.update({
      where: { invoiceId: invoice.id },
      data: { credit: "credited" },
    });
    return invoice;
  });
  const centsIn = ({ balances }: Balances) => {
    const own = balances.filter((balance) => partnerIdOf(balance, id) === partnerId);
    // Some providers pool the credit of all resources.
    const counted = own.length > 0 ? own : balances;
    return sum(counted.map(({ currencyValueInCents }) => currencyValueInCents)).toNumber();
  };
  const request = {
    call: CALLS.provisionPurchase(id, invoiceId),
    idempotencyKey: `credit-${invoiceId}`,
  };
  const paid = toCents(amount);
  const first = await run.ask({
    ...rule,
    ...request,
    inspect: (answer) =>
      verdict({
        fail: [centsIn(answer) <= 0 && `${money(paid)} was paid, and no balance shows it.`],
        warn: [
          centsIn(answer) > 0 &&
            centsIn(answer) < paid &&
            `${money(paid)} was paid, and the balance is ${money(centsIn(answer))}.`,
        ],
      }),
  });
  if (!first) return;
  await run.ask({
    ...request,
    rule: "purchase.repeat",
    section,
    title: "Credits it once, though told twice",
    note: "repeated",
    judge: (status) =>
      status === 409
        ? verdict({ warn: ["It answered 409, so a retry would show the purchase as failed."] })
        : undefined,
    inspect: (again) =>
      verdict({
        fail: [
          centsIn(again) > centsIn(first) &&
            `The same invoice and Idempotency-Key took the balance from ${money(centsIn(first))} to ${money(centsIn(again))}.`,
        ],
      }),
  });
}

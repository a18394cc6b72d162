import { Card, CardBody } from "@/components/ui/card";
import { Fact, Facts } from "@/components/ui/facts";
import { Progress } from "@/components/ui/progress";
import type { Prepayment } from "@/lib/control/marketplace/billing/balances";
import { type CreditAccount, formatCents } from "./amounts";
import { BuyCreditButton } from "./buy-credit";
import { OutstandingPurchase } from "./outstanding-purchase";
import { type Threshold, TopUpButton } from "./top-up";

function TopUpSummary({ threshold }: { threshold: Threshold }) {
  const { spentThisPeriodInCents: spent, maximumAmountPerPeriodInCents: limit } = threshold;
  const purchase = threshold.purchaseAmountInCents;
  return (
    <div className="flex w-full flex-col gap-2">
      <p>
        Buys {formatCents(purchase)} when the balance falls under{" "}
        {formatCents(threshold.minimumAmountInCents)}.
      </p>
      <Progress
        label={`${formatCents(spent)} of ${formatCents(limit)} this month`}
        share={Math.min(spent / limit, 1)}
      />
      {spent + purchase > limit && (
        <p className="text-[13px] text-warn">
          The limit leaves no room for another top-up this month.
        </p>
      )}
    </div>
  );
}

export function CreditCard({
  account,
  prepayment,
}: {
  account: CreditAccount;
  prepayment: Prepayment;
}) {
  const isOwn = ({ resourceId }: { resourceId?: string }) =>
    resourceId === account.resource?.partnerId;
  const balance = prepayment.balances.find(isOwn);
  const threshold = prepayment.thresholds.find(isOwn);
  const dollars = formatCents(balance?.currencyValueInCents ?? 0);
  return (
    <Card
      title="Prepaid credit"
      description={
        account.resource ? undefined : `Shared by all the team's use of ${account.provider}.`
      }
      action={
        <div className="flex flex-wrap gap-2">
          <TopUpButton account={account} threshold={threshold} />
          <BuyCreditButton account={account} />
        </div>
      }
    >
      <CardBody className="flex flex-col gap-4">
        <Facts className="max-sm:grid-cols-1">
          <Fact label="Balance">
            <span className="wrap-anywhere font-semibold text-3xl tabular-nums tracking-tight">
              {balance?.credit ?? dollars}
            </span>
            <span className="wrap-anywhere self-end pb-1 text-muted">
              {balance ? balance.nameLabel : `${account.provider} has reported none yet`}
              {balance?.credit && ` (${dollars})`}
            </span>
          </Fact>
          <Fact label="Automatic top-up">
            {threshold ? <TopUpSummary threshold={threshold} /> : "Off"}
          </Fact>
        </Facts>
        {prepayment.outstanding.filter(isOwn).map((purchase) => (
          <OutstandingPurchase
            key={purchase.invoiceId}
            provider={account.provider}
            purchase={purchase}
            linked
          />
        ))}
      </CardBody>
    </Card>
  );
}

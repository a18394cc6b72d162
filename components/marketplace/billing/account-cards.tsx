import { Clock, CreditCard, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { cn } from "@/components/ui/cn";
import { Fact, Facts } from "@/components/ui/facts";
import type { BillingAccount } from "@/lib/control/marketplace/billing/billing-account";
import { formatMoment, formatMoney } from "@/lib/control/marketplace/billing/format";
import { CARDS } from "@/lib/control/marketplace/billing/states";
import { ChangeCardButton } from "./payment-method";
import { SkipButtons } from "./test-clock";

const SUMS = {
  unpaid: "Unpaid",
  scheduled: "Upcoming",
  paid: "Paid to date",
  refunded: "Refunded",
} as const;

export function AccountSums({ account }: { account: BillingAccount }) {
  return (
    <Card className="p-5">
      <Facts className="lg:grid-cols-4">
        {(Object.keys(SUMS) as (keyof typeof SUMS)[]).map((name) => (
          <Fact key={name} label={SUMS[name]}>
            <span
              className={cn(
                "wrap-anywhere font-semibold text-lg sm:text-2xl tabular-nums tracking-tight",
                name === "unpaid" && account.unpaid !== "0.00" && "text-bad",
              )}
            >
              {formatMoney(account[name])}
            </span>
          </Fact>
        ))}
      </Facts>
    </Card>
  );
}

interface StripProps {
  icon: LucideIcon;
  title: string;
  note: string;
  children: ReactNode;
}

function Strip({ icon: Icon, title, note, children }: StripProps) {
  return (
    <div className="flex flex-wrap items-center gap-x-4 gap-y-3 border-t px-5 py-3.5 first:border-t-0">
      <span className="grid size-9 place-items-center rounded-md border bg-canvas text-muted">
        <Icon className="size-4.5" />
      </span>
      <div className="min-w-0 flex-1 basis-48">
        <p className="font-medium">{title}</p>
        <p className="text-[13px] text-muted">{note}</p>
      </div>
      {children}
    </div>
  );
}

/** The two things that are simulated: money and, with `--test-clock`, time. */
export function SimulationCard({ account: { card, testClock, now } }: { account: BillingAccount }) {
  return (
    <Card>
      <Strip
        icon={CreditCard}
        title={CARDS[card].name}
        note={`${CARDS[card].description} No money moves.`}
      >
        <ChangeCardButton card={card} />
      </Strip>
      {testClock && (
        <Strip
          icon={Clock}
          title={`Simulated time: ${formatMoment(now)}`}
          note="It moves for every team and cache on this server, and never goes back."
        >
          <SkipButtons now={now} />
        </Strip>
      )}
    </Card>
  );
}

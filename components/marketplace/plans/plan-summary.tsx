import { Check } from "lucide-react";
import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { formatDay, formatMoney } from "@/lib/control/marketplace/billing/format";
import { isFree, type Plan } from "@/lib/control/marketplace/contract/objects";

function costOf(plan: Plan): string {
  if (plan.cost) return plan.cost;
  if (plan.type === "prepayment") return "Prepaid";
  return isFree(plan) ? "Free" : "Subscription";
}

/** What choosing a plan commits the team to. */
export function termsOf(plan: Plan): string {
  if (plan.type === "prepayment") return "Nothing is charged until you buy credit.";
  if (isFree(plan)) return "This plan is free.";
  const first = plan.initialCharge && `, starting with ${formatMoney(plan.initialCharge)} now`;
  return `The provider's invoices are charged to the team's test card${first ?? ""}.`;
}

/** Providers give a time, or words of their own. */
function dayOf(text: string): string {
  return /^\d{4}-\d\d-\d\d/.test(text) && !Number.isNaN(Date.parse(text)) ? formatDay(text) : text;
}

/** The name and cost of the plan with this id, as text. */
export function planNamed(id: string | null, known: (Plan | null | undefined)[]): string {
  const plan = known.find((one) => one?.id === id);
  if (!plan) return id === null ? "None" : "Another plan";
  return [...new Set([plan.name, costOf(plan)])].join(", ");
}

export function PlanName({ plan }: { plan: Plan }) {
  const cost = costOf(plan);
  return (
    <span className="wrap-anywhere">
      {plan.name} {cost !== plan.name && <span className="text-muted">{cost}</span>}
    </span>
  );
}

/** A plan as its provider describes it. It is all spans, since it may be inside a button. */
export function PlanSummary({ plan, badge }: { plan: Plan; badge?: ReactNode }) {
  const details = [
    ...(plan.highlightedDetails ?? []).map((detail) => ({ ...detail, highlighted: true })),
    ...(plan.details ?? []).map((detail) => ({ ...detail, highlighted: false })),
  ].map((detail, place) => ({ ...detail, place }));
  return (
    <span className="wrap-anywhere flex min-w-0 flex-1 flex-col gap-1">
      <span className="flex flex-wrap items-center gap-x-2 gap-y-1">
        <span className="font-medium">{plan.name}</span>
        {badge}
        {plan.scope === "installation" && <Badge>Whole team</Badge>}
        {plan.disabled && <Badge>Unavailable</Badge>}
        <span className="ml-auto font-medium tabular-nums">{costOf(plan)}</span>
      </span>
      {plan.description && <span className="text-[13px] text-muted">{plan.description}</span>}
      {details.length > 0 && (
        <span className="mt-1.5 flex flex-col gap-1 text-[13px]">
          {details.map(({ label, value, highlighted, place }) => (
            <span key={place} className="flex gap-2">
              <Check className="mt-0.5 size-3.5 shrink-0 text-good" />
              <span className={highlighted ? "font-medium" : "text-muted"}>{label}</span>
              <span className="ml-auto text-right tabular-nums">{value}</span>
            </span>
          ))}
        </span>
      )}
      {plan.effectiveDate && (
        <span className="mt-1 text-[13px] text-muted">
          Takes effect: {dayOf(plan.effectiveDate)}
        </span>
      )}
    </span>
  );
}

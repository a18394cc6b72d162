"use client";

import type { Plan } from "@/lib/control/marketplace/contract/objects";
import type { Listing } from "@/lib/control/marketplace/model/integration";
import { OfferState } from "./plan-picker";
import { PlanSummary } from "./plan-summary";
import { PLAN_PATHS, usePlans } from "./use-plans";

/** A product's plans with its default settings, to read before installing. */
export function ProductPlans({
  listing,
  product,
  initial,
}: {
  listing: Listing;
  product: string;
  initial?: Plan[];
}) {
  const offer = usePlans(PLAN_PATHS.product(listing.slug, product), undefined, { initial });
  if (!offer.plans?.length) return <OfferState provider={listing.name} offer={offer} />;
  return (
    <ul aria-label="Plans" className="grid gap-3 md:grid-cols-[repeat(auto-fit,minmax(15rem,1fr))]">
      {offer.plans.map((plan) => (
        <li key={plan.id} className="flex min-w-0 rounded-md border p-4">
          <PlanSummary plan={plan} />
        </li>
      ))}
    </ul>
  );
}

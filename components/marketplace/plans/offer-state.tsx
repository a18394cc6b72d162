"use client";

import { RotateCw } from "lucide-react";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Skeleton } from "@/components/ui/states";
import { SlowNotice } from "../provider-feedback";
import type { Offer } from "./use-plans";

/** What stands in for a provider's plans while there are none to show. */
export function OfferState({ provider, offer }: { provider: string; offer: Offer }) {
  if (offer.problem) {
    return (
      <div className="flex flex-col items-start gap-3">
        <Callout tone="bad">The plans could not be loaded. {offer.problem}</Callout>
        <Button size="sm" onClick={offer.retry}>
          <RotateCw /> Try again
        </Button>
      </div>
    );
  }
  if (offer.plans) return <p className="text-muted">{provider} offers no plan here.</p>;
  return (
    <div className="flex flex-col gap-2.5">
      <div role="status" aria-label="Loading the plans">
        <Skeleton className="h-28" />
      </div>
      <SlowNotice provider={provider} />
    </div>
  );
}

"use client";

import { RotateCw } from "lucide-react";
import { RadioGroup } from "radix-ui";
import { SlowNotice } from "@/components/marketplace/provider-feedback";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { cn } from "@/components/ui/cn";
import { Skeleton } from "@/components/ui/states";
import { PlanSummary } from "./plan-summary";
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

interface PlanPickerProps {
  provider: string;
  offer: Offer;
  value?: string;
  /** The plan in force. */
  currentId?: string;
  error?: string;
  onChange(planId: string): void;
}

export function PlanPicker({
  provider,
  offer,
  value = "",
  currentId,
  error,
  onChange,
}: PlanPickerProps) {
  if (!offer.plans?.length) return <OfferState provider={provider} offer={offer} />;
  return (
    <div className="flex flex-col gap-2.5">
      <RadioGroup.Root
        aria-label="Plan"
        aria-busy={offer.updating}
        value={value}
        onValueChange={onChange}
        className={cn("flex flex-col gap-2.5 transition-opacity", offer.updating && "opacity-60")}
      >
        {offer.plans.map((plan) => (
          <RadioGroup.Item
            key={plan.id}
            value={plan.id}
            disabled={plan.disabled && plan.id !== currentId}
            className="group flex gap-3 rounded-md border border-line-strong p-3.5 text-left transition-colors enabled:hover:bg-canvas disabled:cursor-not-allowed disabled:opacity-55 aria-checked:border-accent aria-checked:bg-accent-wash/50 aria-checked:ring-1 aria-checked:ring-accent"
          >
            <span className="mt-0.5 size-4 shrink-0 rounded-full border border-line-strong bg-surface group-aria-checked:border-5 group-aria-checked:border-accent" />
            <PlanSummary
              plan={plan}
              badge={plan.id === currentId && <Badge tone="accent">Current</Badge>}
            />
          </RadioGroup.Item>
        ))}
      </RadioGroup.Root>
      {offer.updating && <SlowNotice provider={provider} />}
      {error && (
        <p role="alert" className="text-[13px] text-bad">
          {error}
        </p>
      )}
    </div>
  );
}

"use client";

import { RadioGroup } from "radix-ui";
import { Badge } from "@/components/ui/badge";
import { cn } from "@/components/ui/cn";
import { SlowNotice } from "../provider-feedback";
import { OfferState } from "./offer-state";
import { PlanSummary } from "./plan-summary";
import type { Offer } from "./use-plans";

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

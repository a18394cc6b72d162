"use client";

import { FastForward } from "lucide-react";
import { toast } from "sonner";
import { advanceTimeAction } from "@/app/actions/billing";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import { formatDay, monthAheadMs } from "@/lib/control/marketplace/billing/format";

const DAY_MS = 86_400_000;

export function SkipButtons({ now }: { now: number }) {
  const refusal = useRefusal("clock:advance");
  const { team } = useWorkspace();
  const action = useAction(advanceTimeAction, {
    toastErrors: true,
    onSuccess: ({ value }) => toast.success(`It is now ${formatDay(value.now)}`),
  });
  const skip = (label: string, milliseconds: number) => (
    <Button
      size="sm"
      refusal={refusal}
      pending={action.pending}
      // Ignore a double click's second click: the first skip may have ended by then, and a skip cannot be undone.
      onClick={({ detail: clicks }) => clicks < 2 && action.run({ team: team.id, milliseconds })}
    >
      <FastForward /> {label}
    </Button>
  );
  return (
    <div className="flex gap-2">
      {skip("Skip a day", DAY_MS)}
      {skip("Skip a month", monthAheadMs(now))}
    </div>
  );
}

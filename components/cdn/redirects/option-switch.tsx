"use client";

import type { ComponentProps } from "react";
import { Switch } from "@/components/ui/switch";

/** A switch with its name and its effect beside it. */
export function OptionSwitch({
  hint,
  ...control
}: ComponentProps<typeof Switch> & { hint: string }) {
  return (
    <div className="flex items-center justify-between gap-4 text-[13px]">
      <div>
        <p className="font-medium">{control.label}</p>
        <p className="text-muted">{hint}</p>
      </div>
      <Switch {...control} />
    </div>
  );
}

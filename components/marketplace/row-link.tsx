import type { ComponentProps } from "react";
import { cn } from "@/components/ui/cn";
import { Link } from "@/components/ui/link";

/** Makes its whole row or card a link. */
export function RowLink({ className, ...props }: ComponentProps<typeof Link>) {
  return (
    <Link
      data-opens-row
      className={cn("rounded-sm font-medium after:absolute after:inset-0", className)}
      {...props}
    />
  );
}

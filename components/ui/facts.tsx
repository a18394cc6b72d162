import type { ReactNode } from "react";
import { cn } from "./cn";

/** Labelled values, side by side. */
export function Facts({ className, children }: { className?: string; children: ReactNode }) {
  return <dl className={cn("grid grid-cols-2 gap-x-6 gap-y-4", className)}>{children}</dl>;
}

export function Fact({
  label,
  wide,
  className,
  children,
}: {
  label: string;
  wide?: boolean;
  className?: string;
  children: ReactNode;
}) {
  return (
    <div className={cn("min-w-0", wide && "col-span-full", className)}>
      <dt className="text-[13px] text-muted">{label}</dt>
      <dd className="wrap-anywhere mt-1 flex min-h-6 flex-wrap items-center gap-1.5">{children}</dd>
    </div>
  );
}

import type { ReactNode } from "react";

/** A key of the keyboard. */
export function Key({ children }: { children: ReactNode }) {
  return (
    <kbd className="min-w-5 rounded-sm border bg-surface px-1 text-center font-sans text-[11px] leading-4.5">
      {children}
    </kbd>
  );
}

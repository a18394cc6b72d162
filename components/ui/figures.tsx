import type { ReactNode } from "react";

/** A row of headline numbers. */
export function Figures({ label, children }: { label: string; children: ReactNode }) {
  return (
    <section aria-label={label}>
      <dl className="grid grid-cols-2 gap-px overflow-hidden rounded-lg border bg-line shadow-card sm:grid-cols-3 xl:grid-cols-6">
        {children}
      </dl>
    </section>
  );
}

export function Figure({ label, value, note }: { label: string; value: string; note?: string }) {
  return (
    <div className="min-w-0 bg-surface px-5 py-4">
      <dt className="text-[13px] text-muted">{label}</dt>
      <dd className="mt-1 truncate font-semibold text-xl tabular-nums tracking-tight">{value}</dd>
      {note && <dd className="mt-0.5 truncate text-muted text-xs">{note}</dd>}
    </div>
  );
}

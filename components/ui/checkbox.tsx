import type { ComponentProps } from "react";

export function Checkbox({ label, ...input }: { label: string } & ComponentProps<"input">) {
  return (
    <label className="wrap-anywhere flex min-h-6 items-center gap-2 has-disabled:text-muted">
      <input type="checkbox" className="size-4 shrink-0 accent-accent" {...input} />
      {label}
    </label>
  );
}

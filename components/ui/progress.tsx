import { Progress as Primitive } from "radix-ui";
import { cn } from "./cn";

/** How far a job has got, from 0 to 1. With no `share` it is under way for an unknown time. */
export function Progress({ label, share }: { label: string; share?: number }) {
  const percent = share === undefined ? null : Math.floor(share * 100);
  return (
    <div className="flex flex-col gap-1.5">
      <div className="flex justify-between text-[13px] text-muted">
        <span>{label}</span>
        {percent !== null && <span className="tabular-nums">{percent}%</span>}
      </div>
      <Primitive.Root
        aria-label={label}
        value={percent}
        className="h-1.5 overflow-hidden rounded-full bg-wash"
      >
        <Primitive.Indicator
          className={cn(
            "h-full rounded-full bg-accent transition-[width]",
            percent === null && "animate-pulse",
          )}
          style={{ width: `${percent ?? 100}%` }}
        />
      </Primitive.Root>
    </div>
  );
}

import { Badge, type Tone } from "@/components/ui/badge";
import { cn } from "@/components/ui/cn";
import type { CacheResult, Reason } from "@/lib/protocol/cache/reasons";

const CACHE_TONES: Record<CacheResult, Tone> = {
  HIT: "good",
  MISS: "neutral",
  STALE: "warn",
  REVALIDATED: "accent",
  BYPASS: "neutral",
  PRERENDER: "accent",
};

export function CacheBadge({ result }: { result: CacheResult }) {
  return (
    <Badge tone={CACHE_TONES[result]} className="font-mono font-semibold">
      {result}
    </Badge>
  );
}

export function HttpStatus({ status, reason }: { status: number; reason?: Reason }) {
  return (
    <>
      <code
        className={cn("text-[13px]", status >= 400 && "text-warn", status >= 500 && "text-bad")}
      >
        {status}
      </code>
      {reason === "simulated-fault" && <span className="text-muted text-xs"> simulated</span>}
    </>
  );
}

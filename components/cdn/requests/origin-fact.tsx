import { Fact } from "@/components/ui/facts";
import type { Trace } from "@/lib/protocol/cache/cache-status";
import { describeOrigin } from "@/lib/protocol/origins/attempts";

/** Which origins of a pool a request went to. */
export function OriginFact({ trace }: { trace: Trace }) {
  const text = describeOrigin(trace);
  if (!text) return null;
  return (
    <Fact label="Origin" wide>
      <span className="wrap-anywhere">{text}</span>
    </Fact>
  );
}

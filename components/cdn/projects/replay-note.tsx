import { Callout } from "@/components/ui/callout";
import {
  describeDiffering,
  describeKeyReplay,
  type KeyReplay,
  REPLAY_CAVEAT,
} from "@/lib/protocol/traffic/key-replay";

/** What a cache key setting would have made of the logged requests. */
export function ReplayNote({ replay }: { replay: KeyReplay }) {
  const warning = describeDiffering(replay);
  return (
    <div className="flex flex-col gap-2">
      <Callout>
        <strong className="font-medium">{describeKeyReplay(replay)}</strong>{" "}
        {replay.requests > 0 && REPLAY_CAVEAT}
      </Callout>
      {warning && <Callout tone="warn">{warning}</Callout>}
    </div>
  );
}

import { ExplanationFacts } from "@/components/cdn/cure";
import { CacheBadge, HttpStatus } from "@/components/cdn/status-badges";
import { TagList } from "@/components/cdn/tag-list";
import { Fact, Facts } from "@/components/ui/facts";
import { formatBytes, formatMs, formatSeconds } from "@/components/ui/format";
import { HeaderListing, Listing } from "@/components/ui/listing";
import type { ExplainedAnswer } from "@/lib/control/cdn/inspect/send-request";
import { OriginFact } from "./origin-fact";

export function ProbeDetails({
  probe,
  onPurge,
}: {
  probe: ExplainedAnswer;
  onPurge?(tag: string): void;
}) {
  const { status, durationMs, trace, headers, body } = probe;
  const size = body.complete
    ? `${formatBytes(body.bytes)} · SHA-256 ${body.fingerprint}`
    : "Not read to its end";
  return (
    <>
      <Facts className="grid-cols-3">
        <Fact label="Status">
          <HttpStatus status={status} reason={trace.reason} />
        </Fact>
        <Fact label="Cache">
          <CacheBadge result={trace.result} />
        </Fact>
        <Fact label="Time">{formatMs(durationMs)}</Fact>
        <ExplanationFacts {...probe.explanation} />
        <OriginFact trace={trace} />
        {trace.lifetime && (
          <Fact label="Lifetime" wide>
            {formatSeconds(trace.lifetime.ttlSeconds)}, from{" "}
            <code className="text-[13px]">{trace.lifetimeHeader}</code>
            <span className="text-muted">
              ({formatSeconds(Math.max(0, trace.ttlSeconds ?? 0))} left)
            </span>
          </Fact>
        )}
        <Fact label="Tags" wide>
          <TagList tags={trace.tags} onPurge={onPurge} />
        </Fact>
      </Facts>
      <HeaderListing title="Headers" headers={headers} />
      <Listing title="Body" note={size} text={body.preview ?? ""}>
        {body.preview || <span className="text-muted">No text to show.</span>}
      </Listing>
    </>
  );
}

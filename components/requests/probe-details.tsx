import type { ReactNode } from "react";
import { TagList } from "@/components/purge/tag-list";
import { CopyButton } from "@/components/ui/code";
import { Fact, Facts } from "@/components/ui/facts";
import { formatBytes, formatMs, formatSeconds } from "@/components/ui/format";
import type { ProbeAnswer } from "@/lib/inspect/probe";
import { explain } from "./explain";
import { CacheBadge, HttpStatus } from "./status-badges";

function Listing({
  title,
  note,
  text,
  children,
}: {
  title: string;
  note?: string;
  text: string;
  children?: ReactNode;
}) {
  return (
    <section aria-label={title} className="rounded-md border">
      <div className="flex h-9 items-center gap-2 border-b pr-1.5 pl-3">
        <h3 className="font-medium text-[13px]">{title}</h3>
        <span className="mr-auto text-muted text-xs">{note}</span>
        <CopyButton text={text} label={`the ${title.toLowerCase()}`} />
      </div>
      <pre className="wrap-anywhere whitespace-pre-wrap rounded-b-md bg-canvas p-3 text-xs leading-5">
        {children ?? text}
      </pre>
    </section>
  );
}

export function ProbeDetails({
  probe,
  onPurge,
}: {
  probe: ProbeAnswer;
  onPurge?(tag: string): void;
}) {
  const { status, durationMs, trace, headers, body } = probe;
  const lines = headers.map(([name, value]) => ({ name, value, text: `${name}: ${value}` }));
  const size = body.complete
    ? `${formatBytes(body.bytes)} · SHA-256 ${body.fingerprint}`
    : "Not read to its end";
  return (
    <>
      <Facts className="grid-cols-3">
        <Fact label="Status">
          <HttpStatus status={status} />
        </Fact>
        <Fact label="Cache">
          <CacheBadge result={trace.result} />
        </Fact>
        <Fact label="Time">{formatMs(durationMs)}</Fact>
        <Fact label="Reason" wide>
          {explain(trace)}
        </Fact>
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
      <Listing title="Headers" text={lines.map(({ text }) => text).join("\n")}>
        {lines.map(({ name, value, text }) => (
          <span key={text} className="block">
            <span className="text-muted">{name}:</span> {value}
          </span>
        ))}
      </Listing>
      <Listing title="Body" note={size} text={body.preview ?? ""}>
        {body.preview || <span className="text-muted">No text to show.</span>}
      </Listing>
    </>
  );
}

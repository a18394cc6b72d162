import { RegionName } from "@/components/cdn/region-name";
import { HttpStatus } from "@/components/cdn/status-badges";
import { TagList } from "@/components/cdn/tag-list";
import { CodeBlock } from "@/components/ui/code";
import { Fact, Facts } from "@/components/ui/facts";
import { formatBytes, formatCount, formatSeconds } from "@/components/ui/format";
import { COPY_LAYER_NAMES } from "@/lib/protocol/rpc/copies";
import type { StoredCopy } from "@/lib/protocol/rpc/stored-urls";
import { PurgeUrl, type PurgeUrlProps } from "./purge-url";
import { StateBadge } from "./state-badge";

function Copy({ copy }: { copy: StoredCopy }) {
  const { region, state, status, ageSeconds, ttlSeconds, bytes, variant } = copy;
  return (
    <li className="px-3 py-2.5">
      <div className="flex flex-wrap items-center gap-x-3 gap-y-1 text-[13px] tabular-nums">
        <div className="mr-auto">
          <RegionName region={region} />
        </div>
        <HttpStatus status={status} />
        <span>{formatBytes(bytes)}</span>
        <span>
          Age {formatSeconds(ageSeconds)}
          {ttlSeconds !== null && (
            <span className="text-muted"> of {formatSeconds(ttlSeconds)}</span>
          )}
        </span>
        <StateBadge state={state} />
      </div>
      {variant && (
        <p className="wrap-anywhere mt-1 whitespace-pre-line font-mono text-muted text-xs">
          {variant}
        </p>
      )}
    </li>
  );
}

export function UrlDetails(props: PurgeUrlProps) {
  const { url, refusal, onPurge } = props;
  const { site, target, layer, tags, entries, copies, requestsPerSecond } = url;
  const sorted = copies.toSorted((a, b) => a.region.localeCompare(b.region));
  return (
    <>
      <CodeBlock text={site + target} label="the URL" />
      <Facts>
        <Fact label="Layer">{COPY_LAYER_NAMES[layer]}</Fact>
        {layer === "cdn" && (
          <Fact label="Requests a minute, lately">
            {formatCount(Math.round(requestsPerSecond * 60))}
          </Fact>
        )}
        <Fact label={refusal || tags.length === 0 ? "Tags" : "Tags (select one to purge it)"} wide>
          <TagList tags={tags} onPurge={refusal ? undefined : (tag) => onPurge({ tags: tag })} />
        </Fact>
      </Facts>
      <PurgeUrl {...props} />
      <ul aria-label="Copies" className="divide-y rounded-md border">
        {sorted.map((copy, index) => (
          <Copy key={index} copy={copy} />
        ))}
      </ul>
      {entries > copies.length && (
        <p className="text-[13px] text-muted">
          These are {copies.length} of its {formatCount(entries)} copies.
        </p>
      )}
    </>
  );
}

import { Eraser } from "lucide-react";
import type { PurgeDraft } from "@/components/cdn/cache/purge/purge-fields";
import { RegionName } from "@/components/cdn/region-name";
import { HttpStatus } from "@/components/cdn/status-badges";
import { TagList } from "@/components/cdn/tag-list";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { CodeBlock } from "@/components/ui/code";
import { Fact, Facts } from "@/components/ui/facts";
import { formatBytes, formatCount, formatSeconds } from "@/components/ui/format";
import { splitTarget } from "@/lib/protocol/http/url-text";
import { isImageEndpoint } from "@/lib/protocol/images/source";
import { COPY_LAYER_NAMES } from "@/lib/protocol/rpc/copies";
import type { StoredCopy, StoredUrl } from "@/lib/protocol/rpc/stored-urls";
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

/** The narrowest purge that is sure to reach a URL. A source with no query covers it with any. */
function purgeFor({ layer, site, target, tags }: StoredUrl): [string, Partial<PurgeDraft>] {
  if (layer === "images") {
    const { path } = splitTarget(target);
    const source = isImageEndpoint(path) ? target : site + path;
    return ["Purge this image", { content: "images", images: source }];
  }
  return tags[0] === undefined
    ? ["Purge everything", { content: "everything" }]
    : ["Purge by its first tag", { tags: tags[0] }];
}

interface UrlDetailsProps {
  url: StoredUrl;
  refusal?: string;
  onPurge(draft: Partial<PurgeDraft>): void;
}

export function UrlDetails({ url, refusal, onPurge }: UrlDetailsProps) {
  const { site, target, layer, tags, entries, copies, requestsPerSecond } = url;
  const [label, draft] = purgeFor(url);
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
      {draft.content === "everything" && (
        <Callout>
          A purge picks content by tag, and this has none.{" "}
          {layer === "cdn" && "Have the origin send Vercel-Cache-Tag to purge it by itself."}
        </Callout>
      )}
      <Button className="self-start" refusal={refusal} onClick={() => onPurge(draft)}>
        <Eraser /> {label}
      </Button>
    </>
  );
}

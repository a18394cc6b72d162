"use client";

import { useQuery } from "@tanstack/react-query";
import { Eraser, Flame } from "lucide-react";
import type { ReactNode } from "react";
import type { PurgeDraft } from "@/components/cdn/cache/purge/purge-draft";
import { cacheKey } from "@/components/cdn/cache/purge/use-purges";
import { fetchApi } from "@/components/hooks/fetch-api";
import { Button } from "@/components/ui/button";
import { formatCount, plural } from "@/components/ui/format";
import type { TagCounts } from "@/lib/control/cdn/cache/preview-purge";
import { tagProblem } from "@/lib/protocol/cache/tags";
import { splitTarget } from "@/lib/protocol/http/url-text";
import { isImageEndpoint } from "@/lib/protocol/images/source";
import type { Environment } from "@/lib/protocol/log/sites";
import { commonTags, type StoredUrl } from "@/lib/protocol/rpc/stored-urls";
import { isWarmable, isWhole, rowDraft, WARMING } from "./url-drafts";
import { WarmButton } from "./warm-button";

export interface PurgeUrlProps {
  projectId: string;
  environment: Environment;
  url: StoredUrl;
  refusal?: string;
  onPurge(draft: Partial<PurgeDraft>): void;
}

interface OfferProps extends Pick<PurgeUrlProps, "refusal" | "onPurge"> {
  label: string;
  /** Absent while it is being worked out. */
  draft?: Partial<PurgeDraft>;
  /** More buttons. */
  beside?: ReactNode;
  children: ReactNode;
}

function Offer({ label, draft, refusal, onPurge, beside, children }: OfferProps) {
  return (
    <div className="flex flex-col items-start gap-1.5">
      <div className="flex flex-wrap gap-2">
        <Button refusal={refusal} pending={!draft} onClick={() => draft && onPurge(draft)}>
          <Eraser /> {label}
        </Button>
        {beside}
      </div>
      <p role="status" className="wrap-anywhere text-[13px] text-muted">
        {children}
      </p>
    </div>
  );
}

function describeReach(entries: number, own: number, isComplete: boolean): string {
  if (!isComplete) return `at least ${plural(entries, "entry", "entries")}`;
  if (entries <= own) return `only this URL's ${plural(own, "copy", "copies")}`;
  return `${formatCount(entries)} entries: ${formatCount(own)} of this URL, and ${plural(entries - own, "other")}`;
}

function NarrowestTag({
  projectId,
  environment,
  url,
  tags,
  ...offer
}: PurgeUrlProps & { tags: string[] }) {
  const { data, error } = useQuery({
    queryKey: [...cacheKey(projectId), "tags", environment, tags, url.entries],
    queryFn: () =>
      fetchApi<TagCounts>(`/projects/${projectId}/cache/tags`, {}, { tags, target: environment }),
    gcTime: 0,
  });
  const narrowest = data?.tags[0];
  if (error && !narrowest)
    return (
      <Offer {...offer} label="Purge by one of its tags" draft={{ tags: tags[0] }}>
        Its tags could not be compared. {error.message}
      </Offer>
    );
  return (
    <Offer
      {...offer}
      label="Purge by its narrowest tag"
      draft={narrowest && { tags: narrowest.tag }}
    >
      {narrowest ? (
        <>
          <code className="text-ink">{narrowest.tag}</code> reaches{" "}
          {describeReach(narrowest.entries, url.entries, data.isComplete)}.
        </>
      ) : (
        "Counting what each tag reaches…"
      )}
    </Offer>
  );
}

/** The narrowest purges that are sure to reach all of a URL's copies. */
export function PurgeUrl(props: PurgeUrlProps) {
  const { layer, site, target } = props.url;
  if (layer === "images") {
    // A source with no query covers it with any.
    const { path } = splitTarget(target);
    const images = isImageEndpoint(path) ? target : site + path;
    return (
      <Offer {...props} label="Purge this image" draft={{ content: "images", images }}>
        It reaches every size and format of the image.
      </Offer>
    );
  }
  const { projectId, environment, url, refusal, onPurge } = props;
  const draft = rowDraft(url);
  const tags = [...commonTags(url)].filter((tag) => !tagProblem(tag));
  const warm = isWarmable(url) && (
    <>
      <Button refusal={refusal} onClick={() => onPurge({ ...draft, ...WARMING })}>
        <Flame /> Purge and warm
      </Button>
      <WarmButton projectId={projectId} environment={environment} rows={[url]} refusal={refusal} />
    </>
  );
  return (
    <>
      <Offer
        {...props}
        label={isWhole(url) ? "Purge this URL" : "Purge by prefix"}
        draft={draft}
        beside={warm}
      >
        {isWhole(url)
          ? "It reaches every variant, in every region."
          : "Part of this URL is not shown, so it reaches all that start with the part before."}
      </Offer>
      {tags.length > 0 && <NarrowestTag {...props} tags={tags} />}
    </>
  );
}

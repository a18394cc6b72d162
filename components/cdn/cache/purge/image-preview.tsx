"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { ImageIcon } from "lucide-react";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useSettled } from "@/components/hooks/use-settled";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { formatBytes, formatSeconds, plural } from "@/components/ui/format";
import { Skeleton } from "@/components/ui/states";
import type { Environment } from "@/lib/protocol/log/sites";
import type { SourceVariants, StoredVariant } from "@/lib/protocol/rpc/image-variants";

function Variant({ variant }: { variant: StoredVariant }) {
  const { width, quality, contentType, bytes, ageSeconds, environment, isInvalidated } = variant;
  const format = contentType.replace(/^image\/(x-)?|\+xml$/g, "").toUpperCase();
  return (
    <li title={`Quality ${quality}, made ${formatSeconds(ageSeconds)} ago`}>
      <Badge tone={isInvalidated ? "warn" : "neutral"} className="tabular-nums">
        {[
          `${width} px ${format}`,
          formatBytes(bytes),
          environment === "preview" && "preview",
          isInvalidated && "stale",
        ]
          .filter(Boolean)
          .join(" · ")}
      </Badge>
    </li>
  );
}

function Source({ image }: { image: SourceVariants }) {
  const { source, count, bytes, variants, thumbnail } = image;
  return (
    <li className="flex gap-3 p-3">
      <span className="grid size-14 shrink-0 place-items-center overflow-hidden rounded-md border bg-canvas text-muted">
        {thumbnail ? (
          <img src={thumbnail} alt={`Stored copy of ${source}`} className="size-14 object-cover" />
        ) : (
          <ImageIcon className="size-5" />
        )}
      </span>
      <div className="min-w-0">
        <p className="wrap-anywhere font-mono text-[13px]">{source}</p>
        <p className="text-[13px] text-muted">
          {count > 0
            ? `${plural(count, "variant")}, ${formatBytes(bytes)}`
            : "The edge has made no variants of this image."}
        </p>
        {count > 0 && (
          <ul className="mt-2 flex flex-wrap items-center gap-1">
            {variants.map((variant, index) => (
              <Variant key={index} variant={variant} />
            ))}
            {count > variants.length && (
              <li className="text-muted text-xs">+{count - variants.length}</li>
            )}
          </ul>
        )}
      </div>
    </li>
  );
}

interface ImagePreviewProps {
  projectId: string;
  sources: string[];
  environment?: Environment;
}

/** What a purge of these source images would reach, as the edges report it. */
export function ImagePreview({ projectId, sources, environment }: ImagePreviewProps) {
  const settled = useSettled(sources.join("\n"));
  const { data, error, refetch } = useQuery({
    queryKey: ["image-variants", projectId, environment, settled],
    async queryFn() {
      const input = { srcImages: settled.split("\n"), target: environment };
      const path = `/projects/${projectId}/images`;
      return (await fetchApi<{ images: SourceVariants[] }>(path, {}, input)).images;
    },
    placeholderData: keepPreviousData,
    gcTime: 0,
    retry: false,
  });

  if (error)
    return (
      <Callout tone="warn">
        <p>The variants could not be listed. {error.message}</p>
        <Button size="sm" className="mt-2" onClick={() => refetch()}>
          Try again
        </Button>
      </Callout>
    );
  if (!data) return <Skeleton className="h-20 shrink-0" />;
  return (
    <ul aria-label="Stored variants" className="shrink-0 divide-y rounded-md border">
      {data.map((image) => (
        <Source key={image.source} image={image} />
      ))}
    </ul>
  );
}

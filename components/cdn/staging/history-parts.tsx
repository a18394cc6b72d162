"use client";

import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { CopyText } from "@/components/ui/code";
import { Fact } from "@/components/ui/facts";
import { type Author, listNames } from "@/lib/protocol/staging/authors";
import type { StagedKind } from "@/lib/protocol/staging/review";
import { useStagingRefusal } from "./version-dialog";

/** Ends a row of a history: the version is live, or can be made so. */
export function LiveOrRestore({
  kind,
  isLive,
  label,
  onRestore,
}: {
  kind: StagedKind;
  isLive: boolean;
  label: string;
  onRestore(): void;
}) {
  const refusal = useStagingRefusal(kind, "publish");
  if (isLive) return <Badge tone="good">Live</Badge>;
  return (
    <Button
      size="sm"
      className="relative z-10"
      aria-haspopup="dialog"
      refusal={refusal}
      onClick={onRestore}
    >
      {label}
    </Button>
  );
}

/** What a published version of any kind has, for its `Facts`. */
export function VersionFacts({
  id,
  authors,
  liveBy,
}: {
  id: string;
  authors?: Author[];
  liveBy?: string | null;
}) {
  return (
    <>
      <Fact label="Changed by">{listNames(authors)}</Fact>
      <Fact label="Made live by">{liveBy}</Fact>
      <Fact label="Id">
        <CopyText text={id} label="the version's id" />
      </Fact>
    </>
  );
}

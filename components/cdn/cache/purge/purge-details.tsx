"use client";

import { Callout } from "@/components/ui/callout";
import { CopyText } from "@/components/ui/code";
import { Fact, Facts } from "@/components/ui/facts";
import { QueryState } from "@/components/ui/query-state";
import { RelativeTime } from "@/components/ui/relative-time";
import type { PurgeReceipt } from "@/lib/protocol/api/receipts";
import { whyNotWarmed } from "@/lib/protocol/rpc/jobs";
import { Receipt, viaName } from "./receipt";
import { usePurge } from "./use-purges";
import { PurgeWarming, useWarm } from "./warming";

interface PurgeDetailsProps {
  projectId: string;
  id: string;
  /** Absent once newer purges have pushed it off the page, and for an old link. */
  known?: PurgeReceipt;
}

/** A purge of the history, which can still be warmed. */
export function PurgeDetails({ projectId, id, known }: PurgeDetailsProps) {
  const query = usePurge(projectId, id, known);
  const warm = useWarm(projectId);
  return (
    <QueryState query={query}>
      {(purge) => (
        <>
          <Receipt purge={purge} />
          {whyNotWarmed(purge) ? (
            <Callout>{whyNotWarmed(purge)}</Callout>
          ) : (
            <PurgeWarming projectId={projectId} purge={purge} warm={warm} />
          )}
          <Facts>
            <Fact label="By">
              {purge.actor.name} <span className="text-muted">{viaName(purge)}</span>
            </Fact>
            <Fact label="When">
              <RelativeTime at={purge.createdAt} />
            </Fact>
            <Fact label="Id" wide>
              <CopyText text={purge.id} label="the purge's id" />
            </Fact>
          </Facts>
        </>
      )}
    </QueryState>
  );
}

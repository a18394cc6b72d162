"use client";

import { useState } from "react";
import { PurgeDialog } from "@/components/cdn/cache/purge/purge-dialog";
import { useRefusal } from "@/components/workspace/workspace";
import type { Environment } from "@/lib/protocol/log/sites";

/** Lets a response's tags be selected, to purge in its environment alone. `onPurge` is absent for a person who may not. */
export function useTagPurge(projectId: string, environment: Environment = "production") {
  const [chosen, choose] = useState<{ tags: string; environment: Environment }>();
  const refusal = useRefusal(`purge:${environment}`);
  return {
    onPurge: refusal ? undefined : (tags: string) => choose({ tags, environment }),
    dialog: chosen && (
      <PurgeDialog projectId={projectId} initial={chosen} onClose={() => choose(undefined)} />
    ),
  };
}

import type { Subject } from "@/components/hooks/use-edit";
import type { LiveVersion } from "@/lib/control/cdn/deployments/deployment";
import type { Project } from "@/lib/control/cdn/projects/read-projects";

/** What visitors get, for a write that would replace it. */
export function liveVersion({ production }: Project): Subject<LiveVersion> {
  return {
    current: { production: production?.hostname ?? null, originUrl: production?.originUrl ?? null },
    describe: (live) => ({
      "In production": live.production,
      Serves: live.originUrl ?? (live.production && "Static files"),
    }),
  };
}

"use client";

import { useQuery } from "@tanstack/react-query";
import { CircleCheck } from "lucide-react";
import { fetchApi } from "@/components/hooks/fetch-api";
import { Callout } from "@/components/ui/callout";
import { Skeleton } from "@/components/ui/states";
import type { RoutingWarning } from "@/lib/control/cdn/rules/find-warnings";

const TITLES = {
  loop: "Redirect loop.",
  chain: "Redirect chain.",
  unreachable: "Never matches.",
  mistake: "Likely mistake.",
};

interface RoutingWarningsProps {
  projectId: string;
  staged: "rules" | "redirects";
  /** Checks again when this changes. */
  versionId?: string;
  /** Only the person's own changes. */
  mine?: boolean;
}

/** What would be wrong once the staged version is published, across redirects, rules and `vercel.json`. */
export function RoutingWarnings({ projectId, staged, versionId, mine }: RoutingWarningsProps) {
  const { data, error } = useQuery({
    queryKey: ["routing-warnings", projectId, staged, versionId, mine],
    queryFn: () =>
      fetchApi<{ warnings: RoutingWarning[] }>(`/projects/${projectId}/routes/warnings`, {
        staged,
        mine,
      }),
    gcTime: 0,
  });
  if (error)
    return <Callout tone="warn">The check for loops could not run. {error.message}</Callout>;
  if (!data)
    return (
      <div role="status" aria-label="Checking for loops">
        <Skeleton className="h-5 w-72 max-w-full" />
      </div>
    );
  if (data.warnings.length === 0) {
    return (
      <p role="status" className="flex items-center gap-2 text-[13px] text-muted">
        <CircleCheck className="size-4 shrink-0 text-good" /> Found no loops, chains or rules that
        never match.
      </p>
    );
  }
  return (
    <ul aria-label="Warnings" className="flex flex-col gap-2">
      {data.warnings.map(({ kind, message }) => (
        <li key={message}>
          <Callout tone={kind === "loop" ? "bad" : "warn"}>
            <strong className="font-semibold">{TITLES[kind]}</strong> {message}
          </Callout>
        </li>
      ))}
    </ul>
  );
}

"use client";

import { useQuery } from "@tanstack/react-query";
import { fetchApi } from "@/components/hooks/fetch-api";
import { formatCount } from "@/components/ui/format";
import { RelativeTime } from "@/components/ui/relative-time";
import type { RuleMatches } from "@/lib/control/cdn/traffic/read-traffic";

const POLL_MS = 15_000;

export function useRuleMatches(projectId: string): RuleMatches["rules"] | undefined {
  return useQuery({
    queryKey: ["rule-matches", projectId],
    queryFn: () => fetchApi<RuleMatches>(`/projects/${projectId}/routes/matches`),
    refetchInterval: POLL_MS,
  }).data?.rules;
}

export function MatchCount({ seen }: { seen?: RuleMatches["rules"][string] }) {
  if (!seen) return "No match in 30 days";
  return (
    <>
      {formatCount(seen.matches)} {seen.matches === 1 ? "match" : "matches"}, last{" "}
      <RelativeTime at={seen.lastAtMs} />
    </>
  );
}

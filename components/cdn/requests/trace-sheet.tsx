"use client";

import { useQuery } from "@tanstack/react-query";
import { fetchApi } from "@/components/hooks/fetch-api";
import { QueryState } from "@/components/ui/query-state";
import { RowSheet } from "@/components/ui/row-sheet";
import { type RequestTrace, requestUrl } from "@/lib/protocol/traffic/views";
import { TraceDetails } from "./trace-details";

interface SheetProps {
  projectId: string;
  id: string;
  /** Those of the table's rows. The open request need not be among them. */
  ids: string[];
  onSelect(id: string | null): void;
}

export function TraceSheet({ projectId, id, ids, onSelect }: SheetProps) {
  const query = useQuery({
    queryKey: ["trace", projectId, id],
    queryFn: () =>
      fetchApi<RequestTrace>(`/projects/${projectId}/requests/${encodeURIComponent(id)}`),
    // A trace never changes, and stays on show after the log has let it go.
    staleTime: Number.POSITIVE_INFINITY,
    retry: false,
  });
  const request = query.data?.request;
  return (
    <RowSheet
      title="Request trace"
      description={request ? `${request.method} ${requestUrl(request)}` : id}
      keys={ids}
      current={id}
      onSelect={onSelect}
    >
      <QueryState query={query}>{(trace) => <TraceDetails {...trace} />}</QueryState>
    </RowSheet>
  );
}

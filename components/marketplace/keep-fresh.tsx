"use client";

import { useQuery } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { useEffect } from "react";
import { fetchApi } from "@/components/hooks/fetch-api";

const POLL_MS = 2000;

/** Redraws the page when a provider or a job has changed something of the team's. */
export function KeepFresh({ team }: { team: string }) {
  const router = useRouter();
  const { data } = useQuery({
    queryKey: ["marketplace-revision", team],
    queryFn: () => fetchApi<{ revision: string }>("/marketplace/revision", { slug: team }),
    refetchInterval: POLL_MS,
  });
  // The first answer counts too, since something may have changed after the page was drawn.
  useEffect(() => {
    if (data) router.refresh();
  }, [data, router]);
  return null;
}

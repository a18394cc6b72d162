"use client";

import { useQueryClient } from "@tanstack/react-query";
import { CircleAlert, RotateCw } from "lucide-react";
import { useRouter } from "next/navigation";
import { useTransition } from "react";
import { Button } from "./button";
import { EmptyState } from "./states";

/** What an `error.tsx` shows when a page could not be loaded. */
export function ErrorState({ reset }: { reset(): void }) {
  const router = useRouter();
  const queries = useQueryClient();
  const [pending, startTransition] = useTransition();
  const retry = () =>
    startTransition(() => {
      // The answer that the page failed on would otherwise be used again.
      queries.removeQueries({ type: "inactive" });
      router.refresh();
      reset();
    });
  return (
    <div role="alert">
      <EmptyState
        isPage
        icon={CircleAlert}
        title="This page could not be loaded"
        description="Check that Selvedge is running. If it is, its log has the cause."
      >
        <Button onClick={retry} pending={pending}>
          <RotateCw /> Try again
        </Button>
      </EmptyState>
    </div>
  );
}

"use client";

import { CircleAlert, RotateCw } from "lucide-react";
import { useRouter } from "next/navigation";
import { useTransition } from "react";
import { Button } from "./button";
import { EmptyState } from "./states";

/** What an `error.tsx` shows when a page could not be loaded. */
export function ErrorState({ reset }: { reset(): void }) {
  const router = useRouter();
  const [pending, startTransition] = useTransition();
  const retry = () =>
    startTransition(() => {
      router.refresh();
      reset();
    });
  return (
    <div role="alert">
      <EmptyState
        icon={CircleAlert}
        title="This page could not be loaded"
        description="The server's log has the cause. Nothing was changed."
      >
        <Button onClick={retry} pending={pending}>
          <RotateCw /> Try again
        </Button>
      </EmptyState>
    </div>
  );
}

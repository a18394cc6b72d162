"use client";

import { ErrorState } from "@/components/ui/error-state";

export default function RootError({ reset }: { reset(): void }) {
  return (
    <main className="grid min-h-dvh place-items-center">
      <ErrorState reset={reset} />
    </main>
  );
}

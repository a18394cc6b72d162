"use client";

import { buttonStyles } from "@/components/ui/button-styles";
import { ErrorState } from "@/components/ui/error-state";

export default function RootError({ reset }: { reset(): void }) {
  return (
    <main className="flex min-h-dvh flex-col items-center justify-center">
      <ErrorState reset={reset} />
      <a href="/dashboard" className={buttonStyles({ variant: "ghost", className: "-mt-9" })}>
        Go to the dashboard
      </a>
    </main>
  );
}

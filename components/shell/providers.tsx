"use client";

import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { ThemeProvider } from "next-themes";
import { Tooltip } from "radix-ui";
import { type CSSProperties, type ReactNode, useEffect, useState } from "react";
import { Toaster } from "sonner";
import { guardDoubleClicks } from "@/components/ui/double-click";
import { makePagesPatient } from "./patient-pages";

const TOAST_COLOURS = {
  "--normal-bg": "var(--color-raised)",
  "--normal-border": "var(--color-line)",
  "--normal-text": "var(--color-ink)",
  fontFamily: "inherit",
} as CSSProperties;

/** The server may be on this very machine, so being offline is no reason to hold a request back. */
const ALWAYS = { networkMode: "always" } as const;

export function Providers({ nonce, children }: { nonce?: string; children: ReactNode }) {
  const [client] = useState(
    () =>
      new QueryClient({ defaultOptions: { queries: { ...ALWAYS, retry: 1 }, mutations: ALWAYS } }),
  );
  useEffect(guardDoubleClicks, []);
  useEffect(makePagesPatient, []);
  return (
    <ThemeProvider attribute="data-theme" disableTransitionOnChange nonce={nonce}>
      <QueryClientProvider client={client}>
        <Tooltip.Provider delayDuration={250}>{children}</Tooltip.Provider>
        <Toaster style={TOAST_COLOURS} />
      </QueryClientProvider>
    </ThemeProvider>
  );
}

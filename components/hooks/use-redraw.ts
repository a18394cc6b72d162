"use client";

import { useRouter } from "next/navigation";
import { createContext, use, useEffect } from "react";

/**
 * What a tab must leave alone for now. `page`: a dialog is open over it, whose props stay what the
 * person saw. `address`: a form has unsaved input, which following a rename would drop.
 */
export type Hold = "page" | "address";

export interface Redrawing {
  redraw(): void;
  /** Returns the function that lets go. */
  hold(what: Hold): () => void;
  /** Does the work now, or once the redraw that is under way has ended. */
  afterRedraw(work: () => void): void;
}

export const RedrawContext = createContext<Redrawing | null>(null);

/** Brings the page and its queries up to date after the person's own write. */
export function useRedraw(): () => void {
  const router = useRouter();
  return use(RedrawContext)?.redraw ?? router.refresh;
}

export function useHold(what: Hold, isHeld: boolean): void {
  const hold = use(RedrawContext)?.hold;
  useEffect(() => (isHeld ? hold?.(what) : undefined), [hold, what, isHeld]);
}

"use client";

import { useEffect, useState } from "react";

const TYPING_PAUSE_MS = 250;

/** The text as it was when typing last paused. */
export function useSettled(typed: string): string {
  const [settled, setSettled] = useState(typed);
  useEffect(() => {
    const timer = setTimeout(setSettled, TYPING_PAUSE_MS, typed);
    return () => clearTimeout(timer);
  }, [typed]);
  return settled;
}

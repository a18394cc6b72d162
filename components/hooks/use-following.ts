"use client";

import { useEffect, useEffectEvent, useState } from "react";
import type { Submission } from "./use-edit";
import { useHold } from "./use-redraw";

/** A `useAction`, or a `useEdit` whose `seen` gives the fields their default values. */
export interface SettingsAction extends Submission {
  result?: unknown;
  round?: number;
  version?: string;
  restart?(): void;
}

/** Makes a form on a page follow a colleague's change, until `touch` says that it holds input. */
export function useFollowing(action: SettingsAction) {
  const { result, version } = action;
  const [isTouched, setTouched] = useState(false);
  const [shown, setShown] = useState(version);
  useHold("address", isTouched);
  useEffect(() => {
    if (result !== undefined) setTouched(false);
  }, [result]);
  function restart() {
    setTouched(false);
    setShown(version);
    action.restart?.();
  }
  const follow = useEffectEvent(restart);
  const isBehind = version !== shown && !isTouched && !action.pending;
  useEffect(() => {
    if (isBehind) follow();
  }, [isBehind]);
  return { touch: () => setTouched(true), restart };
}

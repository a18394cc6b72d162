"use client";

import { signOutAction } from "@/app/actions/auth";
import { useAction } from "@/components/hooks/use-action";

/** Ends on a whole new page, so that nothing of this person's stays in memory. */
export function useSignOut(): () => void {
  const { run } = useAction(signOutAction, {
    toastErrors: true,
    refresh: false,
    onSuccess: () => window.location.assign("/sign-in"),
  });
  return () => run({});
}

"use client";

import { signOutAction } from "@/app/actions/auth";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";

/** Signs out, and stays on the page. */
export function SignOutButton() {
  const { run, pending } = useAction(signOutAction, { toastErrors: true });
  return (
    <Button pending={pending} onClick={() => run({})}>
      Sign out
    </Button>
  );
}

/** Signs out and loads a new page, so that nothing of this person's stays in memory. */
export function useSignOut(): () => void {
  const { run } = useAction(signOutAction, {
    toastErrors: true,
    refresh: false,
    onSuccess: () => window.location.assign("/sign-in"),
  });
  return () => run({});
}

"use client";

import { signOutAction } from "@/app/actions/auth";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";

/** Stays on the page. */
export function SignOutButton() {
  const { run, pending } = useAction(signOutAction, { toastErrors: true });
  return (
    <Button pending={pending} onClick={() => run({})}>
      Sign out
    </Button>
  );
}

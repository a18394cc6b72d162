"use client";

import type { ComponentProps } from "react";
import { beginSsoAction } from "@/app/actions/auth";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";

/** What the sign-in is for: an invitation's secret, or the page to come back to. */
interface SsoIntent {
  invitation?: string;
  /** The invitation makes an account, although another has its address. */
  separate?: boolean;
  next?: string;
}

export function SsoButton({
  invitation,
  separate,
  next,
  ...button
}: SsoIntent & ComponentProps<typeof Button>) {
  const { run, pending } = useAction(beginSsoAction, {
    toastErrors: true,
    refresh: false,
    onSuccess: ({ url }) => window.location.assign(url),
  });
  return (
    <Button pending={pending} onClick={() => run({ invitation, separate, next })} {...button} />
  );
}

/** The single sign-on button, under a password form. It shows only where a provider is set. */
export function SsoChoice({ name, ...intent }: SsoIntent & { name?: string }) {
  if (!name) return null;
  return (
    <>
      <p className="my-4 flex items-center gap-3 text-muted text-xs before:flex-1 before:border-line before:border-t after:flex-1 after:border-line after:border-t">
        or
      </p>
      <SsoButton {...intent} className="w-full">
        Continue with {name}
      </SsoButton>
    </>
  );
}

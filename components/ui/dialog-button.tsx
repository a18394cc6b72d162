"use client";

import { type ComponentProps, type ReactNode, useEffect, useEffectEvent, useState } from "react";
import { toast } from "sonner";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Button } from "./button";

interface DialogButtonProps extends ComponentProps<typeof Button> {
  dialog(close: () => void): ReactNode;
  /** A link to the page with `?dialog=` and this word presses the button, or says why it cannot. */
  opensAs?: string;
}

function OpenFromLink({ word, onOpen }: { word: string; onOpen(): void }) {
  const [asked, setAsked] = useUrlState("dialog");
  const open = useEffectEvent(() => {
    setAsked(null);
    onOpen();
  });
  useEffect(() => {
    if (asked === word) open();
  }, [asked, word]);
  return null;
}

/** A button and the dialog that it opens. */
export function DialogButton({ dialog, opensAs, ...button }: DialogButtonProps) {
  const [open, setOpen] = useState(false);
  return (
    <>
      <Button aria-haspopup="dialog" onClick={() => setOpen(true)} {...button} />
      {opensAs && (
        <OpenFromLink
          word={opensAs}
          onOpen={() => (button.refusal ? toast.error(button.refusal) : setOpen(true))}
        />
      )}
      {open && dialog(() => setOpen(false))}
    </>
  );
}

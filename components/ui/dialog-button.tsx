"use client";

import { type ComponentProps, type ReactNode, useState } from "react";
import { Button } from "./button";

interface DialogButtonProps extends ComponentProps<typeof Button> {
  dialog(close: () => void): ReactNode;
}

/** A button and the dialog that it opens. */
export function DialogButton({ dialog, ...button }: DialogButtonProps) {
  const [open, setOpen] = useState(false);
  return (
    <>
      <Button aria-haspopup="dialog" onClick={() => setOpen(true)} {...button} />
      {open && dialog(() => setOpen(false))}
    </>
  );
}

"use client";

import type { ReactNode } from "react";
import { Dialog, DialogBody } from "./dialog";

interface RowSheetProps {
  title: string;
  description?: ReactNode;
  /** The keys of the table's rows, in order. */
  keys: string[];
  current: string;
  onSelect(key: string | null): void;
  children: ReactNode;
}

const STEPS: Record<string, number> = { ArrowUp: -1, ArrowDown: 1 };

/** The details of a table's row. The arrow keys move to its neighbours. */
export function RowSheet({ keys, current, onSelect, children, ...heading }: RowSheetProps) {
  return (
    <Dialog
      {...heading}
      placement="right"
      onClose={() => onSelect(null)}
      onKeyDown={(event) => {
        const step = STEPS[event.key];
        const neighbour = step && keys[keys.indexOf(current) + step];
        if (!neighbour) return;
        event.preventDefault();
        onSelect(neighbour);
      }}
    >
      <DialogBody>{children}</DialogBody>
    </Dialog>
  );
}

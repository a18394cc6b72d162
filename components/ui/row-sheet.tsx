"use client";

import { ChevronDown, ChevronUp } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "./button";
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

/** The details of a table's row. The arrow keys, or two buttons, move to its neighbours. */
export function RowSheet({ keys, current, onSelect, children, ...heading }: RowSheetProps) {
  const beside = (step?: number) => (step ? keys[keys.indexOf(current) + step] : undefined);
  const stepper = (step: number, label: string, icon: ReactNode) => {
    const neighbour = beside(step);
    return (
      <Button
        variant="ghost"
        size="icon"
        aria-label={label}
        title={label}
        aria-disabled={!neighbour}
        onClick={() => neighbour && onSelect(neighbour)}
      >
        {icon}
      </Button>
    );
  };
  return (
    <Dialog
      {...heading}
      isForReading
      placement="right"
      controls={
        keys.length > 1 && (
          <>
            {stepper(-1, "Row above (↑)", <ChevronUp />)}
            {stepper(1, "Row below (↓)", <ChevronDown />)}
          </>
        )
      }
      onClose={() => onSelect(null)}
      onKeyDown={(event) => {
        const neighbour = beside(STEPS[event.key]);
        if (!neighbour) return;
        event.preventDefault();
        onSelect(neighbour);
      }}
    >
      <DialogBody>{children}</DialogBody>
    </Dialog>
  );
}

import type { ReactNode } from "react";

/** The look of a row's icon button, which on a phone fits a thumb. */
export const ROW_BUTTON = {
  variant: "ghost",
  size: "icon",
  className: "max-md:size-11 max-md:border",
} as const;

export function RowActions({ children }: { children: ReactNode }) {
  return <div className="flex justify-end gap-1 max-md:gap-3">{children}</div>;
}

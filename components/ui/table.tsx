import type { ComponentProps, ReactNode } from "react";
import { cn } from "./cn";

/** `wide` columns are left out on a phone, so what they hold must be reachable some other way. */
interface Column {
  wide?: boolean;
  numeric?: boolean;
}

function cellStyles({ wide, numeric }: Column): string {
  return cn(
    "px-2 first:pl-5 last:pr-5 sm:px-3",
    // On a phone, the last column that is left takes the last one's padding.
    wide ? "max-md:hidden" : "max-md:not-has-[~:not([data-wide])]:pr-5",
    numeric && "whitespace-nowrap text-right tabular-nums",
  );
}

export function Table({
  label,
  head,
  children,
}: {
  label: string;
  head: ReactNode;
  children: ReactNode;
}) {
  return (
    <div className="relative overflow-x-auto border-t first:border-t-0">
      <table aria-label={label} className="w-full text-left">
        <thead className="bg-canvas text-muted text-xs">
          <tr>{head}</tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

export function Th({ wide, numeric, className, ...props }: ComponentProps<"th"> & Column) {
  return (
    <th
      scope="col"
      data-wide={wide || undefined}
      className={cn("h-9 whitespace-nowrap font-medium", cellStyles({ wide, numeric }), className)}
      {...props}
    />
  );
}

export function Tr({ className, ...props }: ComponentProps<"tr">) {
  return (
    <tr
      className={cn("relative border-t has-data-opens-row:hover:bg-canvas", className)}
      {...props}
    />
  );
}

export function Td({ wide, numeric, className, ...props }: ComponentProps<"td"> & Column) {
  return (
    <td
      data-wide={wide || undefined}
      className={cn("h-12 py-2", cellStyles({ wide, numeric }), className)}
      {...props}
    />
  );
}

/** Makes its whole row clickable. Other controls in the row need `relative z-10` to stay on top. */
export function RowButton({ className, ...props }: ComponentProps<"button">) {
  return (
    <button
      type="button"
      data-opens-row
      className={cn("rounded-sm text-left after:absolute after:inset-0", className)}
      {...props}
    />
  );
}

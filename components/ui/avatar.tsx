import { cn } from "./cn";

/** A name's initial, on a colour that the name decides. People are round, and have another colour than a team or a project of their name. */
export function Avatar({
  name,
  round,
  className,
}: {
  name: string;
  round?: boolean;
  className?: string;
}) {
  // The last factor sets apart names that differ only in their last letter.
  const hue = [...name.toLowerCase()].reduce(
    (sum, letter) => ((sum + (letter.codePointAt(0) ?? 0)) * 137) % 360,
    7,
  );
  return (
    <span
      aria-hidden
      style={{ backgroundColor: `oklch(0.48 0.12 ${round ? hue + 180 : hue})`, color: "white" }}
      className={cn(
        "grid size-5 shrink-0 place-items-center font-semibold text-[11px] uppercase",
        round ? "rounded-full" : "rounded-[25%]",
        className,
      )}
    >
      {[...name][0]}
    </span>
  );
}

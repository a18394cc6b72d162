import { cn } from "@/components/ui/cn";

/** A series's square, or a marker's diamond. */
export function Swatch({ colour, isMarker }: { colour: string; isMarker?: boolean }) {
  return (
    <span
      className={cn(
        "inline-block shrink-0",
        isMarker ? "size-1.75 rotate-45" : "size-2 rounded-xs",
      )}
      style={{ background: colour }}
    />
  );
}

export function Legend({
  items,
}: {
  items: { name: string; colour: string; isMarker?: boolean }[];
}) {
  return (
    <ul className="flex flex-wrap gap-x-2.5 gap-y-1 text-muted text-xs">
      {items.map(({ name, colour, isMarker }) => (
        <li key={name} className="flex items-center gap-1.25">
          <Swatch colour={colour} isMarker={isMarker} /> {name}
        </li>
      ))}
    </ul>
  );
}

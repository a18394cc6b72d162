import { cn } from "@/components/ui/cn";

export const TAG_CHIP =
  "block max-w-48 truncate rounded-sm border bg-canvas px-1.5 font-mono text-ink text-xs leading-5";
export const TAG_BUTTON =
  "relative z-10 text-left transition-colors hover:border-accent hover:text-accent";

interface TagListProps {
  tags: string[];
  /** How many to show before the rest are only counted. */
  most?: number;
  /** Makes each tag a button that purges it. */
  onPurge?(tag: string): void;
}

export function TagList({ tags, most, onPurge }: TagListProps) {
  if (tags.length === 0) return <span className="text-muted">None</span>;
  const shown = tags.slice(0, most);
  const chip = cn(TAG_CHIP, !most && "wrap-anywhere max-w-full whitespace-normal");
  return (
    <ul className="flex min-w-0 flex-wrap items-center gap-1">
      {shown.map((tag) => (
        <li key={tag} className="min-w-0">
          {onPurge ? (
            <button
              type="button"
              title={`Purge ${tag}`}
              aria-label={`Purge ${tag}`}
              onClick={() => onPurge(tag)}
              className={cn(chip, TAG_BUTTON)}
            >
              {tag}
            </button>
          ) : (
            <span title={tag} className={chip}>
              {tag}
            </span>
          )}
        </li>
      ))}
      {tags.length > shown.length && (
        <li className="text-muted text-xs">+{tags.length - shown.length}</li>
      )}
    </ul>
  );
}

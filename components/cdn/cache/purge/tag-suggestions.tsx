import { TAG_BUTTON, TAG_CHIP } from "@/components/cdn/tag-list";
import { cn } from "@/components/ui/cn";
import { formatCount } from "@/components/ui/format";
import { splitTags } from "@/lib/protocol/cache/tags";
import type { TagCount } from "@/lib/protocol/rpc/purge-reach";

interface TagSuggestionsProps {
  typed: string;
  completions?: TagCount[];
  onChange(typed: string): void;
}

/** Stored tags that complete the one being typed, each with its number of entries. */
export function TagSuggestions({ typed, completions = [], onChange }: TagSuggestionsProps) {
  const parts = typed.split(",");
  const begun = parts.pop()?.trim().toLowerCase() ?? "";
  const offered = completions.filter(
    ({ tag }) => !splitTags(typed).includes(tag) && tag.toLowerCase().includes(begun),
  );
  if (offered.length === 0) return null;
  return (
    <ul aria-label="Suggestions" className="-mt-2 flex flex-wrap gap-1">
      {offered.map(({ tag, entries }) => (
        <li key={tag}>
          <button
            type="button"
            aria-label={`Use ${tag}`}
            className={cn(TAG_CHIP, TAG_BUTTON, "flex gap-1.5 py-0.5")}
            // Keeps the caret in the field.
            onMouseDown={(event) => event.preventDefault()}
            onClick={() => onChange(`${[...splitTags(parts.join()), tag].join(", ")}, `)}
          >
            <span className="truncate">{tag}</span>
            <span className="text-muted">{formatCount(entries)}</span>
          </button>
        </li>
      ))}
    </ul>
  );
}

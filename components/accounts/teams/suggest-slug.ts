import { toSlug } from "@/components/ui/format";

const MOST_CHARACTERS = 48;

/** A slug that a team of this name may have: one starts with a letter, and a name need have no Latin ones. */
export function suggestSlug(name: string): string {
  if (!name.trim()) return "";
  const digest = [...name.trim()].reduce(
    (sum, letter) => (sum * 31 + (letter.codePointAt(0) ?? 0)) % 36 ** 4,
    0,
  );
  const slug = toSlug(name) || digest.toString(36);
  return (/^[a-z]/.test(toSlug(name)) ? slug : `team-${slug}`)
    .slice(0, MOST_CHARACTERS)
    .replace(/-$/, "");
}

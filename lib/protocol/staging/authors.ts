/** Who made a change. The id is null for one that an earlier release staged, which kept only a name. */
export type Author = { id: string | null; name: string };

/** Each person once, in the order in which they first appear, under their latest name. */
export function distinctAuthors(authors: Author[]): Author[] {
  return [...new Map(authors.map((author) => [author.id ?? author.name, author])).values()];
}

export function isBy(authors: Author[] | undefined, userId: string): boolean {
  return Boolean(authors?.some(({ id }) => id === userId));
}

/** Such as "Ada, Grace and Linus". */
export function listNames(authors: Author[] = []): string {
  return new Intl.ListFormat("en-GB").format(authors.map(({ name }) => name));
}

/** What is wrong with a purge, in sentences. The API refuses with them, and the dialog shows them before it asks. */

import { tagProblem } from "../cache/tags";
import { LIMITS } from "../limits";
import { formatCount } from "../text/counts";
import { quoteStart } from "../text/plain-text";
import { readPurgedUrl } from "./urls";

export const DEADLINE_RULE = `Use a whole number of seconds from 0 to ${LIMITS.lifetimeSeconds}.`;

export function sourceProblem(source: string): string | undefined {
  const named = `The source image ${quoteStart(source)}`;
  if (source === "") return "A source image cannot be empty.";
  if (/\p{Cc}/u.test(source)) return `${named} holds a line break or control character.`;
  if (source.length > LIMITS.sourceImageCharacters)
    return `${named} is too long. A source has at most ${formatCount(LIMITS.sourceImageCharacters)} characters.`;
  return undefined;
}

const LISTS = {
  tags: {
    none: "Name at least one tag, or * for everything.",
    noun: "tags",
    most: LIMITS.tagsPerPurge,
    problem: tagProblem,
  },
  srcImages: {
    none: "Name at least one source image.",
    noun: "source images",
    most: LIMITS.sourceImagesPerPurge,
    problem: sourceProblem,
  },
  urls: {
    none: "Name at least one URL or path.",
    noun: "URLs",
    most: LIMITS.urlsPerPurge,
    problem: (url: string) => readPurgedUrl("urls", url).problem,
  },
  prefixes: {
    none: "Name at least one prefix, such as /blog/.",
    noun: "prefixes",
    most: LIMITS.urlsPerPurge,
    problem: (prefix: string) => readPurgedUrl("prefixes", prefix).problem,
  },
};
export type ListSelector = keyof typeof LISTS;

export function countProblem(selector: ListSelector, values: string[]): string | undefined {
  const { none, noun, most } = LISTS[selector];
  if (values.length === 0) return none;
  const extra = values[most];
  return extra === undefined
    ? undefined
    : `One purge takes at most ${most} ${noun}. Leave those from ${quoteStart(extra)} on for another.`;
}

export function listProblem(selector: ListSelector, values: string[]): string | undefined {
  return countProblem(selector, values) ?? values.map(LISTS[selector].problem).find(Boolean);
}

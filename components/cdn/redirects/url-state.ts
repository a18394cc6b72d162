import { z } from "zod";
import { LIMITS } from "@/lib/protocol/limits";
import { SORT_FIELDS } from "@/lib/protocol/redirects/views";

export const PAGE_SIZE = 50;

/** What the page keeps in its URL. A value that makes no sense falls back to the default. */
export const urlStateSchema = z.object({
  tab: z.enum(["redirects", "changes", "history"]).catch("redirects"),
  q: z.string().max(LIMITS.redirectCharacters).catch(""),
  page: z.coerce.number().int().min(1).max(LIMITS.redirects).catch(1),
  sort: z.enum(SORT_FIELDS).catch("source"),
  order: z.enum(["asc", "desc"]).catch("asc"),
});

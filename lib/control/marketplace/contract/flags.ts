import { z } from "zod";
import { label, optional, paragraph } from "./objects";

/** A flag or an experiment, without its id. */
export const flagFields = z.object({
  slug: label,
  /** Its page at the provider. */
  origin: paragraph,
  category: optional(z.enum(["experiment", "flag"])),
  name: optional(label),
  description: optional(paragraph),
  isArchived: optional(z.boolean()),
  createdAt: optional(z.number()),
  updatedAt: optional(z.number()),
});
export type Flag = z.infer<typeof flagFields> & { id: string };

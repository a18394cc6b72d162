import { z } from "zod";
import { optional } from "./objects";

const textSchema = z.object({
  type: z.literal("text"),
  text: z.string(),
  color: optional(z.string()),
  bold: optional(z.boolean()),
  italic: optional(z.boolean()),
  href: optional(z.string()),
});
export type BlockText = z.infer<typeof textSchema>;

const blockSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("paragraph"), children: z.array(textSchema) }),
  z.object({
    type: z.literal("table"),
    header: optional(z.array(textSchema)),
    rows: z.array(z.array(textSchema)),
  }),
]);
export type Block = z.infer<typeof blockSchema>;

/** What a REPL answers. */
export const blocksSchema = z.array(blockSchema);

/** The values of a JSON array, or of a stream of JSON values with or without lines between them. */
export function parseJsonStream(text: string): unknown[] {
  const values: unknown[] = [];
  let depth = 0;
  let start = 0;
  let quoted = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (quoted && character === "\\") index++;
    else if (character === '"') quoted = !quoted;
    else if (quoted) continue;
    else if (character === "{" || character === "[") depth++;
    else if ((character === "}" || character === "]") && --depth === 0) {
      values.push(JSON.parse(text.slice(start, index + 1)));
      start = index + 1;
    }
  }
  if (text.slice(start).trim()) throw new SyntaxError("The stream ends inside a value");
  return values.flat();
}

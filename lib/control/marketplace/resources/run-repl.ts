import { z } from "zod";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { callProvider } from "../client/call-provider";
import { CALLS } from "../client/calls";
import type { Block } from "../contract/blocks";
import { asUser } from "../identity/tokens";
import { requireResource, resourceInput } from "../model/resource";

export const runReplInput = z.object({
  ...resourceInput,
  input: z.string({ error: "Enter a command." }).trim().min(1, "Enter a command.").max(100_000),
  readOnly: z.boolean().optional(),
});

export async function runRepl(ctx: Context, raw: unknown): Promise<{ blocks: Block[] }> {
  const { input, readOnly, ...named } = parseInput(runReplInput, raw);
  const { installation, partnerId } = await requireResource(ctx, named, "integration:install");
  const call = CALLS.runRepl(installation.id, partnerId, { input, readOnly });
  return { blocks: await callProvider(ctx, await asUser(ctx, installation), call) };
}

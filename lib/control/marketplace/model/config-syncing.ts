import { z } from "zod";
import { hashSecret } from "@/lib/control/base/ids";
import type { JsonObject } from "../contract/objects";

const settingsSchema = z.object({
  experimentation: z.object({
    edgeConfigId: z.string().optional(),
    globalConfigId: z.string().optional(),
    edgeConfigSyncingEnabled: z.boolean().optional(),
    globalConfigSyncingEnabled: z.boolean().optional(),
  }),
});

/** Whether the provider may keep a copy of the resource's flags here. Vercel has two names for that. */
export function isSyncing({ protocolSettings }: { protocolSettings: unknown }): boolean {
  const settings = settingsSchema.safeParse(protocolSettings).data?.experimentation ?? {};
  return (
    settings.edgeConfigSyncingEnabled ??
    settings.globalConfigSyncingEnabled ??
    Boolean(settings.edgeConfigId ?? settings.globalConfigId)
  );
}

/** What tells a provider of the team's choice. The id follows from `seed`, so that a retry is the same request. */
export function syncingSettings(on: boolean | undefined, seed: string): JsonObject | undefined {
  if (on === undefined) return undefined;
  const edgeConfigId = `ecfg_${hashSecret(seed).slice(0, 24)}`;
  return { experimentation: on ? { edgeConfigId } : {} };
}

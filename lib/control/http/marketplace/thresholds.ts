import { z } from "zod";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { setThreshold, setThresholdInput } from "@/lib/control/marketplace/billing/top-up";
import {
  installationInput,
  requireInstallation,
} from "@/lib/control/marketplace/model/installation";
import { requirePartnerResource } from "@/lib/control/marketplace/model/resource";

export const setThresholdsInput = z.object({
  ...installationInput,
  thresholds: z
    .array(
      setThresholdInput
        .omit({ team: true, installation: true, resource: true })
        .extend({ resourceId: z.string().optional() }),
    )
    .max(100),
});

/** Vercel's batch call, whose `resourceId` is the provider's. It stops at the first threshold that is refused. */
export async function setThresholds(ctx: Context, raw: unknown): Promise<void> {
  const { thresholds, ...input } = parseInput(setThresholdsInput, raw);
  const { id } = await requireInstallation(ctx, input, "integration:install");
  for (const { resourceId, ...threshold } of thresholds) {
    const resource = resourceId ? await requirePartnerResource(ctx.db, id, resourceId) : undefined;
    await setThreshold(ctx, { ...input, ...threshold, resource: resource?.id });
  }
}

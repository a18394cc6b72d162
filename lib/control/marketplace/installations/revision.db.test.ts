import { expect, test } from "vitest";
import { startMarketplace } from "@/test/support/marketplace";
import { checkIntegration } from "../check/check-integration";
import { updateIntegration } from "../integrations/write-integrations";
import { getRevision } from "./read-installations";

test("a team's revision follows its customers, its checks and the listings of others", async () => {
  const { ctx, integration, provider, install, newTeam } = await startMarketplace();
  const { owner: customer } = await newTeam();
  async function seenBy(member, change) {
    const before = await getRevision(member, {});
    const result = await change();
    expect(await getRevision(member, {})).not.toEqual(before);
    return result;
  }
  const named = { integration: integration.id };

  await seenBy(customer, () => updateIntegration(ctx, { ...named, name: "Spool" }));
  const { provision } = await seenBy(ctx, () => install(customer));
  await seenBy(ctx, () => provision());

  const held = provider.hold(/GET .*plans/);
  const { checked } = await seenBy(ctx, async () => {
    const checked = checkIntegration(ctx, named);
    await held.requested;
    return { checked };
  });
  await seenBy(ctx, () => {
    held.release();
    return checked;
  });
});

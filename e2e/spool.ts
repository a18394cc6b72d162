/** Spool: the example provider under another name, which a test can hold, spoil and stop. */
import { acceptedPolicies, startProvider } from "../test/support/provider";
import { test as base } from "./fixtures";

const SETTINGS = {
  tier: {
    type: "string",
    "ui:control": "radio-button",
    "ui:options": [
      { value: "shared", label: "Shared", description: "Beside other teams." },
      { value: "own", label: "Dedicated", description: "A machine to itself." },
      { value: "old", label: "Retired", hidden: true },
    ],
  },
  readRegions: {
    type: "array",
    items: { type: "string" },
    "ui:control": "multi-vercel-region",
    "ui:options": ["fra1", "sin1"],
  },
  compute: {
    type: "array",
    items: { type: "number" },
    default: [1, 2],
    "ui:control": "slider",
    "ui:steps": [0.5, 1, 2, 8],
  },
  shard: { type: "string", default: "a", "ui:control": "input", "ui:hidden": true },
};

export const test = base.extend({
  async provider({ selvedge }, use) {
    const provider = await startProvider(selvedge.url, async (manifest) => {
      Object.assign(manifest.products[0].metadataSchema.properties, SETTINGS);
      const fields = { ...manifest, slug: "spool", name: "Spool", listed: true };
      return (await selvedge.api("POST", "/api/selvedge/integrations", fields)).json;
    });
    await use(provider);
    await provider.stop();
  },
});

export async function provision(selvedge, name, billingPlanId) {
  const path = "/v1/integrations/integration/spool/marketplace/auto-provision/kv";
  const body = { name, billingPlanId, acceptedPolicies: acceptedPolicies() };
  const { resource, installation } = (await selvedge.api("POST", path, body)).json;
  return {
    ...resource,
    installationId: installation.id,
    url: `${selvedge.url}/dashboard/main/~/resources/${resource.id}`,
  };
}

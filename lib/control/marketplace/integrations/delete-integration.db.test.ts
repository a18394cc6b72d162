import { expect, test } from "vitest";
import { DAY_MS, invoiceFor, startMarketplace } from "@/test/support/marketplace";
import { uninstallIntegration } from "../installations/uninstall";
import { removeResource } from "../resources/remove-resource";
import { listOwnIntegrations } from "./read-integrations";
import { deleteIntegration } from "./write-integrations";

test("an integration is deleted once its uninstall has finished, and until then says what holds it", async () => {
  const { ctx, integration, provider, install, advance } = await startMarketplace();
  const { installation } = await install();
  const remove = () => deleteIntegration(ctx, { integration: integration.slug });
  await expect(remove()).rejects.toThrow("Bobbin is installed.");

  provider.script(/DELETE/, { status: 204 });
  await uninstallIntegration(ctx, { installation: installation.id });
  await expect(remove()).rejects.toThrow("Bobbin is still being uninstalled.");

  await advance(DAY_MS);
  expect(await remove()).toEqual({ id: integration.id });
  expect(await listOwnIntegrations(ctx, {})).toEqual([]);
});

test("another team's invoices keep an integration for good", async () => {
  const { ctx, integration, install, newTeam, advance } = await startMarketplace();
  const { owner } = await newTeam();
  const { installation, provision, api } = await install(owner);
  const resource = await provision("pro");
  await api("POST", "/billing/invoices", invoiceFor(resource, ["5"]));
  await removeResource(owner, { resource: resource.id });
  await uninstallIntegration(owner, { installation: installation.id });
  await advance(DAY_MS);
  await expect(deleteIntegration(ctx, { integration: integration.id })).rejects.toThrow(
    "has sent invoices to other teams",
  );
});

import { expect, test } from "vitest";
import { DAY_MS, invoiceFor, startInstalled, startMarketplace } from "@/test/support/marketplace";
import { uninstallIntegration } from "../installations/uninstall";
import { removeResource } from "../resources/remove-resource";
import { listOwnIntegrations } from "./read-integrations";
import { deleteIntegration, removeProduct, saveProduct } from "./write-integrations";

test("one product changes at a time, and the others keep their ids, order and schemas", async () => {
  const { ctx, integration, provision } = await startInstalled();
  const [kv] = integration.products;
  const save = (product) => saveProduct(ctx, { integration: integration.id, ...product });
  const remove = (product) => removeProduct(ctx, { integration: integration.id, product });

  const { products } = await save({ slug: "sql", name: "SQL", isNew: true });
  expect(products).toEqual([kv, expect.objectContaining({ slug: "sql" })]);
  await expect(save({ slug: "kv", name: "KV", isNew: true })).rejects.toThrow("has this slug");
  const renamed = { ...kv, name: "Keys" };
  expect((await save(renamed)).products).toEqual([renamed, products[1]]);

  await provision();
  await expect(remove("kv")).rejects.toThrow("has resources");
  expect((await remove("sql")).products).toEqual([renamed]);
  await expect(remove("kv")).rejects.toThrow("at least one product");
});

test("products that are saved at the same moment are all kept", async () => {
  const { ctx, db, integration } = await startInstalled();
  const slugs = ["one", "two", "three"];
  await Promise.all(
    slugs.map((slug) => saveProduct(ctx, { integration: integration.id, slug, name: slug })),
  );
  const products = await db.product.findMany({ where: { integrationId: integration.id } });
  expect(products.map(({ slug }) => slug).sort()).toEqual(["kv", ...slugs].sort());
});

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

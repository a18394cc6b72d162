import { expect, test } from "vitest";
import { startInstalled } from "@/test/support/marketplace";
import { removeProduct, saveProduct } from "./write-integrations";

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

import { expect, test } from "vitest";
import { startInstalled } from "@/test/support/marketplace";
import { listCalls } from "./log/read-calls";
import { connectProject } from "./resources/connections";
import { refreshResource } from "./resources/refresh";

test("no table holds a provider's secret, a resource's, a token or a signing key in the clear", async () => {
  const { ctx, db, project, integration, provider, token, provision, api, settle } =
    await startInstalled();
  const { id, partnerId } = await provision();
  await connectProject(ctx, { resource: id, project: project.id });
  const secrets = [{ name: "KEY", value: "a-resource-secret" }];
  expect((await api("PUT", `/resources/${partnerId}/secrets`, { secrets })).status).toBe(201);
  await settle();
  const signed = provider.seen(/POST .*resources$/)[0].headers.authorization.slice(7);

  const tables =
    await db.$queryRaw`SELECT tablename::text FROM pg_tables WHERE schemaname = 'public'`;
  async function holding(text) {
    const found = [];
    for (const { tablename } of tables) {
      const sql = `SELECT 1 FROM "${tablename}" t WHERE strpos(t::text, $1) > 0 LIMIT 1`;
      if ((await db.$queryRawUnsafe(sql, text)).length > 0) found.push(tablename);
    }
    return found;
  }
  expect(await holding(partnerId)).toContain("Resource");
  for (const secret of [integration.clientSecret, token, signed, secrets[0].value, "PRIVATE KEY"])
    expect(await holding(secret), secret).toEqual([]);
});

test("calls and webhooks go only where the address policy allows, and follow no redirect", async () => {
  const { ctx, origin, project, integration, provider, provision, settle } = await startInstalled();
  const { id } = await provision();
  provider.script(/GET/, { status: 307, headers: { location: `${origin.url}/elsewhere` } });
  await expect(refreshResource(ctx, { resource: id })).rejects.toThrow("answered 307");
  expect(origin.count("/elsewhere")).toBe(0);

  await connectProject(ctx, { resource: id, project: project.id });
  const before = provider.seen(/./).length;
  ctx.settings.dialPolicy = { privateRanges: [] };
  await expect(refreshResource(ctx, { resource: id })).rejects.toThrow("--allow-private");
  await settle();
  const { items } = await listCalls(ctx, { integration: integration.id, failed: true });
  expect(items.find(({ direction }) => direction === "webhook").problems[0]).toContain("private");
  expect(provider.seen(/./)).toHaveLength(before);
});

import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { page } from "@/test/support/origin";
import { summarize } from "../activity/summarize";
import { readRememberedPurges } from "../config/remembered-purges";
import { previewPurge } from "./preview-purge";
import { purgeCache } from "./purge-cache";
import { listPurges } from "./purge-history";

async function warm() {
  const plane = await startControlPlane();
  const { ctx, origin, db, project } = plane;
  for (const path of ["/blog/a", "/blog/b", "/about"]) {
    origin.reply(path, page("v1"));
    await plane.get(path);
    origin.reply(path, page("v2"));
  }
  const { name: host } = await db.domain.findFirstOrThrow({ where: { projectId: project.id } });
  const order = (input) => ({ project: project.name, mode: "delete", selector: "urls", ...input });
  return {
    ...plane,
    host,
    purge: (input) => purgeCache(ctx, order(input)),
    preview: (input) => previewPurge(ctx, order(input)),
  };
}

test("a pasted URL is live when it returns, and its receipt, history and activity agree", async () => {
  const { purge, get, host, ctx, db, project } = await warm();
  const { value } = await purge({ urls: [`HTTPS://${host.toUpperCase()}:443/blog/%61#top`] });
  expect([(await get("/blog/a")).body, (await get("/blog/b")).body]).toEqual(["v2", "v1"]);
  const values = [`https://${host}/blog/%61`];
  expect(value).toMatchObject({ selector: "urls", values, layers: ["cdn"] });
  expect((await listPurges(ctx, { project: project.name })).items).toEqual([value]);
  const where = { projectId: project.id, action: "cache.delete" };
  const { action, details } = await db.auditEvent.findFirstOrThrow({ where });
  expect(summarize(action, details)).toBe(`Deleted ${values}`);
  // An edge of an earlier release takes a snapshot's values for tags.
  const remembered = await readRememberedPurges(db, "cdn");
  expect(remembered.at(-1).purge).toMatchObject({ selector: "urls", values: [...values, "*"] });
});

test("a preview counts each prefix, and leaves out what a purge has deleted", async () => {
  const { purge, preview } = await warm();
  const input = { selector: "prefixes", prefixes: ["/blog/*", "/blog/b", "/shop/"] };
  const counts = async () => {
    const { matches, values } = await preview(input);
    return [matches, ...values].map(({ entries }) => entries);
  };
  expect(await counts()).toEqual([2, 2, 1, 0]);
  await purge({ urls: ["/blog/b"] });
  expect(await counts()).toEqual([1, 1, 0, 0]);
});

test("a domain that redirects stands for its target", async () => {
  const { purge, get, host, db, project } = await warm();
  const name = `old-${host}`;
  await db.domain.create({ data: { name, projectId: project.id, redirect: host } });
  await purge({ urls: [`http://${name}/about`] });
  expect((await get("/about")).body).toBe("v2");
});

test("what could reach nothing is refused, and leaves no history", async () => {
  const { purge, preview, ctx, project } = await warm();
  for (const [input, message] of [
    [{ urls: ["/about", "https://elsewhere.test/about"] }, "does not answer for elsewhere.test"],
    [{ urls: ["about"] }, "neither a path"],
    [{ urls: "/about" }, "as an array"],
    [{ urls: [] }, "at least one URL"],
    [{ urls: Array.from({ length: 101 }, (_, n) => `/${n}`) }, "at most 100 URLs"],
    [{ urls: ["/about"], layers: ["data"] }, "Only the CDN"],
    [{ selector: "prefixes", prefixes: [""] }, "cannot be empty"],
  ])
    for (const call of [purge, preview]) await expect(call(input)).rejects.toThrow(message);
  expect((await listPurges(ctx, { project: project.name })).items).toEqual([]);
});

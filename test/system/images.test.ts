import { writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { freePort } from "../support/http";
import { startInstance } from "../support/instance";
import { buildNextApp, NEXT, startNextApp } from "../support/next-app";
import { startOrigin } from "../support/origin";
import { imagePath, picture, shown } from "../support/pictures";
import { scratchFolder } from "../support/scratch";
import { thorough } from "../support/thorough";

test("images, pages, their purges and the cache profile outlive a restart", async () => {
  const origin = await startOrigin();
  const data = scratchFolder();
  let instance = await startInstance(data, ["--origin", origin.url, "--profile", "standard"]);
  onTestFinished(() => Promise.all([instance.stop(), origin.stop()]));
  const sources = ["/kept.png", "/stale.png", "/deleted.png", "/tagged.png"];
  const seeAll = () => Promise.all(sources.map((url) => instance.get(imagePath(url)).then(shown)));
  // The port is part of a key, and each start takes another.
  const getPage = (url) => instance.get(url, { host: "localhost" });
  async function paint(colour) {
    const body = await picture(colour);
    for (const url of sources)
      origin.reply(url, {
        body,
        headers: { "vercel-cache-tag": url, "cache-control": "s-maxage=600" },
      });
  }

  await paint("red");
  await seeAll();
  for (const url of sources) await getPage(url);
  await paint("blue");
  await instance.cli("cache", "invalidate", "--srcimg", "/stale.png");
  await instance.cli("cache", "dangerously-delete", "--srcimg", "/deleted.png", "--yes");
  await instance.cli("cache", "dangerously-delete", "--tag", "/tagged.png", "--yes");
  await instance.stop();

  instance = await startInstance(data, ["--origin", origin.url]);
  const preview = await instance.api("POST", "/api/selvedge/projects/default/images", {
    srcImages: sources,
  });
  expect(preview.json.images.map(({ variants }) => variants)).toMatchObject([
    [{ width: 64, isInvalidated: false }],
    [{ isInvalidated: true }],
    [],
    [],
  ]);
  expect(await seeAll()).toEqual(
    ["HIT red", "STALE red", "REVALIDATED blue", "REVALIDATED blue"].map(
      (seen) => `${seen} png 64x32`,
    ),
  );

  const pages = await Promise.all(["/kept.png", "/tagged.png"].map(getPage));
  expect(pages.map(({ cache }) => cache)).toEqual(["HIT", "REVALIDATED"]);

  expect((await instance.api("GET", "/v9/projects/default")).json.cacheProfile).toBe("standard");
  const refused = await instance.api("PATCH", "/v9/projects/default", { cacheProfile: "rfc" });
  expect([refused.status, refused.text]).toEqual([400, expect.stringContaining("standard")]);

  origin.reply("/", { headers: { expires: new Date(Date.now() + 3_600_000).toUTCString() } });
  expect([(await instance.get("/")).cache, (await instance.get("/")).cache]).toEqual([
    "MISS",
    "HIT",
  ]);
  await instance.cli("project", "update", "--profile", "vercel");
  expect((await instance.get("/")).detail).toBe("no-lifetime");
  await instance.cli("project", "add", "plain", "--profile", "standard");
  expect((await instance.api("GET", "/v9/projects/plain")).json.cacheProfile).toBe("standard");
}, 120_000);

thorough(
  "a deletion by source renews what next/image shows under a basePath",
  async () => {
    const cwd = await buildNextApp("base-path-app", {
      "next.config.mjs": 'export default { basePath: "/docs" };',
      "public/hero.png": await picture("red"),
      "pages/index.js": `import Image from "next/image";
      export default () => <Image src="/docs/hero.png" width={32} height={16} alt="" />;`,
    });
    const port = await freePort();
    const app = await startNextApp([NEXT, "start", "-H", "127.0.0.1", "-p", `${port}`], {
      cwd,
      env: {},
    });
    onTestFinished(async () => void (await app.stop()));
    const instance = await startInstance(scratchFolder(), ["--origin", `http://127.0.0.1:${port}`]);
    onTestFinished(() => instance.stop());

    const [, src] = /<img [^>]* src="([^"]+)"/.exec((await instance.get("/docs")).body);
    const see = () => instance.get(src.replaceAll("&amp;", "&")).then(shown);
    expect([await see(), await see()]).toEqual(["MISS red png 64x32", "HIT red png 64x32"]);
    writeFileSync(`${cwd}/public/hero.png`, await picture("blue"));
    await instance.cli("cache", "dangerously-delete", "--srcimg", "/docs/hero.png", "--yes");
    expect(await see()).toBe("REVALIDATED blue png 64x32");
  },
  240_000,
);

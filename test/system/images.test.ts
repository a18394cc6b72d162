import { expect, onTestFinished, test } from "vitest";
import { startInstance } from "../support/instance";
import { startOrigin } from "../support/origin";
import { imagePath, picture, shown } from "../support/pictures";
import { scratchFolder } from "../support/scratch";

test("images, their purges and the cache profile outlive a restart", async () => {
  const origin = await startOrigin();
  const data = scratchFolder();
  let instance = await startInstance(data, ["--origin", origin.url, "--profile", "standard"]);
  onTestFinished(() => Promise.all([instance.stop(), origin.stop()]));
  const sources = ["/kept.png", "/stale.png", "/deleted.png", "/tagged.png"];
  const seeAll = () => Promise.all(sources.map((url) => instance.get(imagePath(url)).then(shown)));
  async function paint(colour) {
    const body = await picture(colour);
    for (const url of sources) origin.reply(url, { body, headers: { "vercel-cache-tag": url } });
  }

  await paint("red");
  await seeAll();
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

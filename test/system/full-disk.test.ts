import { randomBytes } from "node:crypto";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { callsTo } from "../support/api-calls";
import { selvedge, startInstance } from "../support/instance";
import { page, startOrigin } from "../support/origin";
import { imagePath, picture, shown } from "../support/pictures";
import { smallDisk } from "../support/small-disk";

const FULL = /507 .*"disk_full".*disk is full/;

test("a full disk is named and damages nothing, and work goes on once there is room", async (context) => {
  const disk = smallDisk(context, 200);
  const data = join(disk.folder, "data");
  const origin = await startOrigin();
  context.onTestFinished(origin.stop);
  origin.reply("/", page("home"));
  origin.reply("/hero.png", { body: await picture("red") });
  const instance = await startInstance(data, ["--origin", origin.url]);
  context.onTestFinished(instance.stop);
  const api = callsTo(instance.url);
  const purge = (tags) =>
    api.call("POST", "/v1/edge-cache/invalidate-by-tags?projectIdOrName=default", { tags });
  const publish = async (to: string) => (await api.stageRedirects("default", [`/old,${to}`]))();
  const image = async () => shown(await instance.get(imagePath("/hero.png")));
  await publish("/first");

  // Uploads and images stop while the database still has room.
  disk.fill(40);
  await expect(api.upload("default", ["small"])).rejects.toThrow(FULL);
  expect([await image(), await image()]).toEqual(["MISS red png 64x32", "MISS red png 64x32"]);
  await purge(["kept"]);

  disk.fill();
  await expect(api.upload("default", [randomBytes(500_000)])).rejects.toThrow(FULL);
  await expect(publish("/second")).rejects.toThrow(FULL);
  let acknowledged = 1;
  const purgeUntilRefused = async () => {
    for (; acknowledged < 50; acknowledged++)
      await purge(Array.from({ length: 16 }, () => randomBytes(100).toString("hex")));
  };
  await expect(purgeUntilRefused()).rejects.toThrow(FULL);
  const backup = await selvedge(["backup", "--data", data, "--cwd", disk.folder]);
  expect(backup.json.message).toContain("is full");
  expect((await instance.get("/")).body).toBe("home");
  expect((await instance.get("/old")).headers.location).toBe("/first");
  expect(await image()).toBe("MISS red png 64x32");
  const names = readdirSync(disk.folder, { recursive: true });
  expect(names.filter((name) => /\.(new|part)$/.test(name))).toEqual([]);

  disk.free();
  const { purges } = await api.call("GET", "/api/selvedge/projects/default/purges?limit=100");
  expect(purges).toHaveLength(acknowledged);
  await publish("/third");
  expect((await instance.get("/old")).headers.location).toBe("/third");
  expect(await api.upload("default", ["small"])).toHaveLength(1);
  expect([await image(), await image()]).toEqual(["MISS red png 64x32", "HIT red png 64x32"]);
});

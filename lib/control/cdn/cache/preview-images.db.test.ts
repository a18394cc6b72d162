import { expect, test } from "vitest";
import { readImagePurges } from "@/lib/control/cdn/config/image-purges";
import { TAGGED_IMAGE } from "@/lib/protocol/images/source";
import { startControlPlane } from "@/test/support/control-plane";
import { imagePath, picture, WEBP } from "@/test/support/pictures";
import { previewImages } from "./preview-purge";
import { purgeCache } from "./purge-cache";

test("a preview lists what a purge would reach, for the project's team alone", async () => {
  const { ctx, get, origin, project, newUser } = await startControlPlane();
  origin.reply("/caf%C3%A9.png", { body: await picture("red") });
  const served = [
    await get(imagePath("/café.png", 128), WEBP),
    await get(imagePath("/caf%C3%A9.png", 64)),
  ];
  const input = { project: project.id, srcImages: ["/café.png", "/other.png"] };
  expect((await previewImages(ctx, input)).images).toMatchObject([
    {
      count: 2,
      bytes: served[0].bytes.length + served[1].bytes.length,
      variants: [
        { width: 64, contentType: "image/png" },
        { width: 128, contentType: "image/webp" },
      ],
      thumbnail: `data:image/png;base64,${served[1].bytes.toString("base64")}`,
    },
    { count: 0 },
  ]);
  expect((await previewImages(ctx, { ...input, target: "preview" })).images[0].count).toBe(0);
  await expect(previewImages(await newUser("Stranger"), input)).rejects.toMatchObject({
    code: expect.stringMatching(/not_found|forbidden/),
  });
});

test("purges too old for a snapshot become one that deletes all they could reach", async () => {
  const { ctx, db, project } = await startControlPlane();
  for (const name of ["a", "b", "c"]) {
    const common = { project: project.id, mode: "invalidate" };
    await purgeCache(ctx, { ...common, selector: "srcImages", srcImages: [`/${name}`] });
    await purgeCache(ctx, { ...common, selector: "tags", tags: [name] });
  }
  const purges = (await readImagePurges(db, 200)).map(({ purge }) => purge);
  expect(purges.filter(({ projectId }) => projectId === project.id)).toMatchObject([
    { selector: "all", deleteAtMs: 0 },
    { values: [TAGGED_IMAGE], deleteAtMs: 0 },
    { values: ["/c"], deleteAtMs: null },
    { values: ["c"], deleteAtMs: null },
  ]);
});

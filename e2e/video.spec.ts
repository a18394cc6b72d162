import { expect } from "@playwright/test";
import { rangedFile } from "../test/support/ranged-file";
import { button, expectInteractive, expectSound, test } from "./fixtures";
import { makeVideo } from "./make-video";

/** Plays on from a second until time has passed, and gives the strongest colour of the picture. */
function playFrom(page, seconds) {
  return page.locator("video").evaluate(async (video, from) => {
    const next = (event) =>
      new Promise((resolve) => video.addEventListener(event, resolve, { once: true }));
    await video.play();
    video.currentTime = from;
    await next("seeked");
    while (video.currentTime < from + 0.3) await next("timeupdate");
    const canvas = new OffscreenCanvas(8, 8).getContext("2d");
    canvas.drawImage(video, 0, 0, 8, 8);
    const channels = [...canvas.getImageData(4, 4, 1, 1).data.subarray(0, 3)];
    return ["red", "green", "blue"][channels.indexOf(Math.max(...channels))];
  }, seconds);
}

test("with large bodies on, a video plays and seeks, and the origin sends each byte once", async ({
  dashboard: page,
  otherPage,
  origin,
  selvedge,
}) => {
  const film = rangedFile(await makeVideo(120), { "content-type": "video/webm" });
  origin.reply("/film.webm", film.script);
  origin.reply("/", {
    headers: { "content-type": "text/html" },
    body: '<link rel="icon" href="data:,"><video src="/film.webm" muted></video>',
  });
  const added = await selvedge.cli("project", "add", "films", "--origin", origin.url, "--json");
  const { url } = JSON.parse(added.stdout).project;

  await page.goto(`${selvedge.url}/dashboard/main/films/settings/caches`);
  await expectInteractive(page);
  const card = page.locator("section", {
    has: page.getByRole("heading", { name: "Large bodies" }),
  });
  await card.getByText("On", { exact: true }).click();
  await button(card, "Save").click();
  await expect(page.getByText("Large bodies are on")).toBeVisible();
  await expectSound(page);

  for (const viewer of [page, otherPage]) {
    await viewer.goto(url);
    expect(await playFrom(viewer, 1)).toBe("red");
    expect(await playFrom(viewer, 110)).toBe("blue");
    expect(await playFrom(viewer, 60)).toBe("green");
  }
  expect(film.sent).not.toContain("all");
  expect(film.sent).toEqual([...new Set(film.sent)]);
  expect(film.sentBytes).toBeLessThanOrEqual(film.body.length);

  const updated = await selvedge.cli(
    "project",
    "update",
    "films",
    "--cache-large-bodies",
    "off",
    "--json",
  );
  expect(JSON.parse(updated.stdout).project.cacheLargeBodies).toBe(false);
});

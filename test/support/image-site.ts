import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { INSPECTING, traceOf } from "./http";
import { imagePath, picture, shown } from "./pictures";
import { startSite } from "./site";

/** A site with a data folder of its own, whose origin has a red `/hero.png`. */
export async function startImageSite(config = undefined, options = {}) {
  const dataFolder = mkdtempSync(join(tmpdir(), "selvedge-images-"));
  onTestFinished(() => rmSync(dataFolder, { recursive: true, force: true, maxRetries: 3 }));
  const site = await startSite({ dataFolder, ...options });
  const helpers = {
    folder: join(dataFolder, "images"),
    /** A refusal is shown in the words of its trace. */
    async see(url, width = 64, headers = {}) {
      const response = await site.get(imagePath(url, width), { ...INSPECTING, ...headers });
      return shown({ ...response, body: traceOf(response).errorDetail ?? response.body });
    },
    async paint(path, colour, tags = []) {
      const headers = { "vercel-cache-tag": tags.join() };
      site.origin.reply(path, { body: await picture(colour), headers });
    },
    deploy: (images, routes = []) => site.deploy({ images, routes }),
  };
  if (config) helpers.deploy(config);
  await helpers.paint("/hero.png", "red");
  return { ...site, ...helpers };
}

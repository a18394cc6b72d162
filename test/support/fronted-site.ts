import { afterAll, beforeAll, expect } from "vitest";
import { startInstance } from "./instance";
import { page, startOrigin } from "./origin";
import { imagePath, picture, shown } from "./pictures";
import { scratchFolder } from "./scratch";

/** The built product in front of a scripted origin, for all the tests of one file. */
export function useFrontedSite(args = [], env = {}) {
  let pages = 0;
  const site = {
    /** Caches a new page as v1 in every region, then changes it to v2 at the origin. */
    async warmPage(tags, headers = {}) {
      const path = `/page-${++pages}`;
      const read = async () => {
        const responses = await Promise.all(
          site.instance.regions.map((region) =>
            site.instance.get(path, { "x-selvedge-region": region, ...headers }),
          ),
        );
        return [...new Set(responses.map(({ cache, body }) => `${cache} ${body}`))].join(" and ");
      };
      site.origin.reply(path, page("v1", tags));
      expect([await read(), await read()]).toEqual(["MISS v1", "HIT v1"]);
      site.origin.reply(path, page("v2", tags));
      return read;
    },
    /** Has the edge optimise a red image, then makes it blue at the origin. */
    async warmImage(source) {
      const see = async () => shown(await site.instance.get(imagePath(source)));
      site.origin.reply(source, { body: await picture("red") });
      expect(await see()).toBe("MISS red png 64x32");
      site.origin.reply(source, { body: await picture("blue") });
      return see;
    },
  };
  beforeAll(async () => {
    site.origin = await startOrigin();
    site.instance = await startInstance(
      scratchFolder(),
      ["--origin", site.origin.url, ...args],
      env,
    );
  });
  afterAll(async () => {
    await site.instance?.stop();
    await site.origin.stop();
  });
  return site;
}

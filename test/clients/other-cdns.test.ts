/** Fastly's and Cloudflare's own clients, given only a new address and a token of Selvedge's. */
import Cloudflare from "cloudflare";
import Fastly from "fastly";
import { beforeAll, describe, expect, test } from "vitest";
import { useFrontedSite } from "../support/fronted-site";
import { send } from "../support/http";
import { TOKEN } from "../support/instance";
import { page } from "../support/origin";

const site = useFrontedSite();
const HOST = "shop.example.test";
const [DELETED, INVALIDATED, KEPT] = ["REVALIDATED v2", "STALE v1", "HIT v1"];
const many = (count) => Array.from({ length: count }, (_, index) => `filler-${index}`);

beforeAll(async () => {
  await site.instance.api("POST", "/v10/projects/default/domains", { name: HOST });
  const updated = await site.instance.cli(
    "project",
    "update",
    "--tag-headers",
    "Surrogate-Key,Cache-Tag",
  );
  expect(updated.code, updated.stderr).toBe(0);
  await site.instance.api("POST", "/v10/projects", { name: "elsewhere" });
});

let pages = 0;

/** Caches a page and its neighbour as v1, and changes them to v2 at the origin. */
async function warm(end = "") {
  const folder = `/${++pages}`;
  const targets = [`${folder}/post${end}`, `${folder}-other`];
  const read = async (target) => {
    const { cache, body } = await site.instance.get(target, { host: HOST });
    return `${cache} ${body}`;
  };
  for (const [index, target] of targets.entries()) {
    const tags = index ? {} : { "surrogate-key": "post/1/ news", "cache-tag": "cf-a,cf-b" };
    const [path] = target.split("?");
    site.origin.reply(path, page("v1", [], tags));
    expect(await read(target)).toBe("MISS v1");
    site.origin.reply(path, page("v2", [], tags));
  }
  return { folder, url: HOST + targets[0], read: () => Promise.all(targets.map(read)) };
}

describe("Fastly's client", () => {
  function fastly(token = TOKEN) {
    const client = new Fastly.ApiClient();
    // Each call has Fastly's own address written into it, which outranks `basePath`.
    const { buildUrl } = client;
    client.buildUrl = (path, params, reserved) =>
      buildUrl.call(client, path, params, reserved, site.instance.url);
    const api = new Fastly.PurgeApi(client);
    client.authenticate(token);
    return api;
  }
  const call = (name, options, token = TOKEN) =>
    fastly(token)[name]({ service_id: site.instance.projectId, ...options });
  const receipt = { status: "ok", id: expect.stringMatching(/^prg_/) };
  const soft = { fastly_soft_purge: 1 };

  test.each([
    ["purgeTag", { surrogate_key: "news" }, receipt, [DELETED, KEPT]],
    ["purgeTag", { surrogate_key: "post/1/", ...soft }, receipt, [INVALIDATED, KEPT]],
    [
      "bulkPurgeTag",
      { surrogate_key: "a news", ...soft },
      { a: receipt.id, news: receipt.id },
      [INVALIDATED, KEPT],
    ],
    [
      "bulkPurgeTag",
      { purge_response: { surrogate_keys: [...many(255), "news"] } },
      { news: receipt.id },
      [DELETED, KEPT],
    ],
    [
      "purgeAll",
      {},
      { status: "ok" },
      [expect.stringMatching(/ v2$/), expect.stringMatching(/ v2$/)],
    ],
  ])("%s, case %#", async (name, options, answer, expected) => {
    const { read } = await warm();
    expect(await call(name, options)).toMatchObject(answer);
    expect(await read()).toEqual(expected);
  });

  test.each([
    ["", "", {}, DELETED],
    ["", "/", soft, INVALIDATED],
    ["https://", "/a%20b?page=2&q=%26", {}, DELETED],
  ])("purgeSingleUrl of %shost/post%s", async (scheme, end, options, expected) => {
    const { url, read } = await warm(end);
    expect(await call("purgeSingleUrl", { cached_url: scheme + url, ...options })).toMatchObject(
      receipt,
    );
    expect(await read()).toEqual([expected, KEPT]);
  });

  test.each([
    [{ surrogate_key: "news" }, "wrong", 401, "token"],
    [{ surrogate_key: "news", service_id: "nowhere" }, TOKEN, 404, "nowhere"],
    [{ surrogate_key: "news", fastly_soft_purge: 2 }, TOKEN, 400, "Fastly-Soft-Purge"],
    [{ surrogate_key: "news *" }, TOKEN, 400, "would purge everything"],
    [{ surrogate_key: ["news", ...many(20), "x".repeat(300)].join(" ") }, TOKEN, 400, "too long"],
    [{}, TOKEN, 400, "Surrogate-Key"],
  ])("refusal %# has Fastly's form, and purges nothing", async (options, token, status, words) => {
    const { read } = await warm();
    await expect(call("bulkPurgeTag", options, token)).rejects.toMatchObject({
      status,
      body: { msg: expect.any(String), detail: expect.stringContaining(words) },
    });
    expect(await read()).toEqual([KEPT, KEPT]);
  });
});

describe("a PURGE that is sent to the site", () => {
  const purge = (url, headers) =>
    send(site.instance.edgePort, url.slice(HOST.length), {
      method: "PURGE",
      headers: { host: HOST, ...headers },
    });
  const atOrigin = (folder) =>
    site.origin.requests(`${folder}/post`).filter(({ method }) => method === "PURGE");

  test.each([
    ["?q=a%26b*", {}, DELETED],
    ["", { "fastly-soft-purge": "1" }, INVALIDATED],
  ])("purges /post%s with a token and %j", async (end, soft, expected) => {
    const { url, folder, read } = await warm(end);
    const { status, body } = await purge(url, { "fastly-key": TOKEN, ...soft });
    expect([status, JSON.parse(body).status]).toEqual([200, "ok"]);
    expect(await read()).toEqual([expected, KEPT]);
    expect(atOrigin(folder)).toEqual([]);
  });

  test.each([
    [{}, 200, 1],
    [{ "fastly-key": "a-key-of-fastlys-own" }, 200, 1],
    [{ "fastly-key": "slv_revoked" }, 401, 0],
    [{ "fastly-key": TOKEN, "fastly-soft-purge": "2" }, 400, 0],
  ])("with %j purges nothing, and gets %i", async (headers, status, passed) => {
    const { url, folder, read } = await warm();
    expect((await purge(url, headers)).status).toBe(status);
    expect(atOrigin(folder)).toHaveLength(passed);
    expect(await read()).toEqual([KEPT, KEPT]);
  });
});

describe("Cloudflare's client", () => {
  const call = (name, body, credentials = { apiToken: TOKEN }) =>
    new Cloudflare({
      baseURL: `${site.instance.url}/client/v4`,
      ...{ apiToken: null, apiKey: null, apiEmail: null },
      ...credentials,
    }).cache[name]({ zone_id: site.instance.projectId, ...body });
  const gone = expect.stringMatching(/ v2$/);

  test.each([
    ["purge", "tags", () => ({ tags: [...many(99), "cf-b"] }), [DELETED, KEPT]],
    ["purge", "files", ({ url }) => ({ files: [`https://${url}`] }), [DELETED, KEPT]],
    [
      "purge",
      "files with headers",
      ({ url }) => ({ files: [{ url: `http://${url}`, headers: { "CF-IPCountry": "US" } }] }),
      [DELETED, KEPT],
    ],
    ["purge", "prefixes", ({ folder }) => ({ prefixes: [`${HOST}${folder}/`] }), [DELETED, KEPT]],
    ["purge", "hosts", () => ({ hosts: [HOST] }), [DELETED, DELETED]],
    ["purge", "another host", () => ({ hosts: ["other.example.test"] }), [KEPT, KEPT]],
    ["purge", "everything", () => ({ purge_everything: true }), [gone, gone]],
    ["invalidate", "tags", () => ({ tags: ["cf-a"] }), [INVALIDATED, KEPT]],
    ["invalidate", "everything", () => ({ purge_everything: true }), [INVALIDATED, INVALIDATED]],
  ])("%s by %s", async (name, _, body, expected) => {
    const warmed = await warm();
    expect(await call(name, body(warmed))).toEqual({ id: expect.stringMatching(/^prg_/) });
    expect(await warmed.read()).toEqual(expected);
  });

  test("a token may stand in for the global key", async () => {
    const { read } = await warm();
    await call("purge", { tags: ["cf-a"] }, { apiKey: TOKEN, apiEmail: "a@example.test" });
    expect(await read()).toEqual([DELETED, KEPT]);
  });

  test.each([
    [{ tags: ["cf-a"] }, "wrong", 401, "token"],
    [{ tags: ["cf-a"], zone_id: "nowhere" }, TOKEN, 404, "nowhere"],
    [{ tags: ["cf-a"], cache_keys: ["a"] }, TOKEN, 400, "cache_keys"],
    [{ tags: ["cf-a"], purge_everything: true }, TOKEN, 400, "alone"],
    [{ tags: ["cf-a"], files: [`https://${HOST}/*`] }, TOKEN, 400, "Purge by prefix"],
    [{ tags: ["cf-a"], files: ["http://elsewhere.localhost/"] }, TOKEN, 400, "does not answer"],
    [{ purge_everything: false }, TOKEN, 400, "Say what to purge"],
  ])(
    "%j is refused in Cloudflare's form, and purges nothing",
    async (body, apiToken, status, words) => {
      const { read } = await warm();
      await expect(call("purge", body, { apiToken })).rejects.toMatchObject({
        status,
        errors: [{ code: expect.any(Number), message: expect.stringContaining(words) }],
      });
      expect(await read()).toEqual([KEPT, KEPT]);
    },
  );
});

import { expect, test } from "vitest";
import { useFrontedSite } from "../support/fronted-site";

const site = useFrontedSite();
const routes = async (...words) => (await site.instance.cli("routes", ...words)).json;
const status = async (path, headers) => (await site.instance.get(path, headers)).status;

test("rules are staged, tested, published and taken back from the command line", async () => {
  expect((await routes("publish", "--yes")).reason).toBe("nothing_staged");
  expect((await routes("add", "--ai", "make it nice")).reason).toBe("route_generation_failed");
  expect((await routes("add", "x", "--src", "/x", "--action", "redirect")).next[0].command).toBe(
    "selvedge routes add x --src /x --action redirect --dest <destination>",
  );

  const mistaken = ["add", "x", "--src", "/x", "--dest", "www.example.test/$key"];
  expect((await routes(...mistaken, "--dry-run")).warnings).toMatchObject([
    { message: expect.stringContaining("Write https://") },
    { message: expect.stringContaining("--env key") },
  ]);
  expect((await routes(...mistaken, "--env", "key")).warnings[1].message).toContain(
    "no variable key",
  );
  expect((await routes("edit", "x", "--dest", "/k/*")).warnings).toMatchObject([{ field: "dest" }]);
  await routes("delete", "x", "--yes");

  const { example } = await routes("add", "--ai", "redirect /blog/* to /news/* permanently");
  expect(example.outcome).toEqual(["Redirects with 308 to /news/example"]);
  const { version } = await routes(
    "add",
    "Pro",
    "--src",
    "/blog/:slug",
    "--status",
    "402",
    "--has",
    "header:x-plan:eq=a.b",
    "--set-response-header",
    "x-slug=:slug",
  );
  await routes("reorder", "pro", "--position", "1");
  await routes("edit", "Pro", "--status", "403");
  expect(await routes("test", "/blog/hi", "--header", "X-Plan: a.b")).toMatchObject({
    destination: { status: 403 },
    responseHeaders: { "x-slug": "hi" },
  });
  expect((await routes("test", "/blog/hi", "--header", "X-Plan: axb")).steps[1]).toMatchObject({
    name: "Pro",
    matched: false,
    note: expect.stringContaining("x-plan"),
  });
  expect((await routes("test", "/blog/hi", "--production")).request.url).toBe(
    `${site.origin.url}/blog/hi`,
  );
  expect([await status("/blog/hi"), await status("/blog/hi", { host: version.alias })]).toEqual([
    404, 308,
  ]);

  expect(await routes("replay")).toMatchObject({ status: "ok", total: 1, changed: 1 });

  const first = await routes("publish", "--yes");
  expect([first.changes.length, await status("/blog/hi", { "x-plan": "a.b" })]).toEqual([2, 403]);
  await routes("disable", "Pro");
  await routes("add", "Back", "--src", "/news/:p*", "--action", "redirect", "--dest", "/blog/:p*");
  expect((await routes("list", "--diff")).routes).toMatchObject([
    { previousEnabled: true },
    { action: "+" },
  ]);
  expect((await routes("publish", "--yes")).warnings).toMatchObject([{ kind: "loop" }]);
  await routes("restore", first.version.id, "--yes");
  expect([await status("/news/hi"), (await routes("list-versions")).versions.length]).toEqual([
    404, 2,
  ]);

  await routes("delete", "Pro", "--yes");
  expect((await routes("inspect", "Pro")).reason).toBe("not_found");
  await routes("discard-staging", "--yes");
  expect((await routes("inspect", "Pro")).route.enabled).toBe(true);
});

import { Vercel } from "@vercel/sdk";
import { expect, test } from "vitest";
import { useFrontedSite } from "../support/fronted-site";
import { TOKEN } from "../support/instance";
import { thorough } from "../support/thorough";
import { vercelCli } from "./vercel-cli";

const site = useFrontedSite();

async function answer(path, headers = {}) {
  const { status, headers: got } = await site.instance.get(path, headers);
  return [status, got.location, got["x-rule"]].filter(Boolean).join(" ");
}

thorough(
  "every vercel routes subcommand changes, or reads, what the edge does",
  {
    timeout: 240_000,
  },
  async () => {
    const vercel = vercelCli(site.instance);
    const routes = (...words) =>
      vercel.ok("routes", ...words, "--project", "default", "--scope", "main");
    const text = async (...words) => {
      const { stdout, stderr } = await routes(...words);
      return stdout + stderr;
    };

    const added = await routes(
      "add",
      "moved",
      "--src",
      "/old/:id",
      "--src-syntax",
      "path-to-regexp",
      "--action",
      "redirect",
      "--dest",
      "/new/:id",
      "--status",
      "308",
      "--missing",
      "cookie:stay",
      "--yes",
    );
    const staged = { host: added.json.version.alias };
    expect([await answer("/old/1"), await answer("/old/1", staged)]).toEqual(["404", "308 /new/1"]);
    await routes("add", "--ai", "block /old/2", "--yes");
    await routes("reorder", "Block /old/2", "--first", "--yes");
    await routes(
      "edit",
      "moved",
      "--dest",
      "/newer/:id",
      "--set-response-header",
      "x-rule=edited",
      "--yes",
    );
    await routes("disable", "moved");
    expect(await answer("/old/1", staged)).toBe("404");
    await routes("enable", "moved");
    expect(await text("list", "--diff")).toMatch(/Block \/old\/2.*moved/s);
    await routes("publish", "--yes");
    expect([
      await answer("/old/1"),
      await answer("/old/2"),
      await answer("/old/1", { cookie: "stay=1" }),
    ]).toEqual(["308 /newer/1 edited", "403 edited", "404"]);

    expect(await text("inspect", added.json.route.id)).toContain("/newer/:id");
    expect((await routes("export")).json.routes).toMatchObject([
      { status: 403 },
      { dest: "/newer/:id" },
    ]);
    const [first] = (await site.instance.api("GET", "/v1/projects/default/routes/versions")).json
      .versions;
    expect(await text("list-versions")).toContain(first.id.slice(0, 8));

    await routes("delete", "Block /old/2", "--yes");
    expect(await text("list", "--production")).toContain("Block /old/2");
    await routes("publish", "--yes");
    expect(await answer("/old/2")).toBe("308 /newer/2 edited");
    await routes("restore", first.id, "--yes");
    expect(await answer("/old/2")).toBe("403 edited");

    const { version } = (await routes("add", "--ai", "return 410 for /gone", "--yes")).json;
    expect(await answer("/gone", { host: version.alias })).toBe("410");
    await routes("discard-staging", "--yes");
    expect(await answer("/gone", { host: version.alias })).toBe("404");
  },
);

test("every projectRoutes call of the SDK changes, or reads, what the edge does", async () => {
  const { projectRoutes } = new Vercel({ bearerToken: TOKEN, serverURL: site.instance.url });
  const { project } = (
    await site.instance.api("POST", "/api/selvedge/projects", {
      name: "sdk",
      originUrl: site.origin.url,
    })
  ).json;
  const call = (name, requestBody, extra = {}) =>
    projectRoutes[name]({ projectId: project.id, requestBody, ...extra });
  const live = (path) => answer(path, { host: "sdk.localhost" });
  const rule = (name, status) => ({ name, route: { src: `/${name}`, dest: "/there", status } });
  expect(await call("getRoutes")).toMatchObject({ routes: [], limit: { maxRoutes: 2048 } });

  const { route } = await call("addRoute", { route: rule("a", 301) });
  await call("editRoute", { route: rule("a", 302) }, { routeId: route.id });
  const { version } = await call("stageRoutes", { routes: [{ id: "b", ...rule("b", 307) }] });
  expect(await call("getRoutes", undefined, { diff: "only" })).toMatchObject({
    routes: [{ name: "a", rawSrc: "/a" }, { name: "b" }],
    version: { id: version.id },
  });
  await call("updateRouteVersions", { id: version.id, action: "promote" });
  expect([await live("/a"), await live("/b")]).toEqual(["302 /there", "307 /there"]);

  const deleted = await call("deleteRoutes", { routeIds: ["b"] });
  await call("updateRouteVersions", { id: deleted.version.id, action: "promote" });
  expect([deleted.deletedCount, await live("/b")]).toEqual([1, "404"]);
  await call("updateRouteVersions", { id: version.id, action: "restore" });
  expect(await live("/b")).toBe("307 /there");
  expect((await call("getRouteVersions")).versions).toMatchObject([
    { id: version.id, isLive: true },
    { id: deleted.version.id },
  ]);

  expect(
    (await call("generateRoute", { prompt: "redirect /blog/* to /news/* permanently" })).route,
  ).toMatchObject({
    pathCondition: { value: "/blog/:path(.*)?", syntax: "path-to-regexp" },
    actions: [{ type: "redirect", dest: "/news/:path", status: 308 }],
  });
  const emptied = {
    name: "c",
    route: {
      src: "/c",
      transforms: [{ type: "request.headers", op: "set", target: { key: "a" }, args: "b" }],
    },
  };
  await expect(call("addRoute", { route: emptied })).rejects.toMatchObject({ statusCode: 400 });
});

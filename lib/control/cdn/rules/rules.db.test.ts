import fc from "fast-check";
import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { arbitraryRequest, arbitraryRules } from "@/test/support/rules";
import { readSnapshot } from "../config/edge-config";
import { addVariables } from "../variables/write-variables";
import { draftRule } from "./drafts/draft-rule";
import { addRule, deleteRules, putRules, updateRule } from "./edit-rules";
import { routingWarnings } from "./find-warnings";
import { previewRule } from "./preview-rule";
import { changeVersion } from "./publish-rules";
import { getRules, listRuleVersions } from "./read-rules";
import { testRequest } from "./test-request";

const CONFLICT = { code: "conflict" };

async function withRules(options) {
  const plane = await startControlPlane(options);
  const call = async (operation, input = {}, ctx = plane.ctx) => {
    const result = await operation(ctx, { project: plane.project.id, ...input });
    return result.value ?? result;
  };
  return {
    ...plane,
    call,
    add: (name, status, extra = {}) =>
      call(addRule, { route: { name, route: { src: `/${name}`, status } }, ...extra }),
    publish: async () =>
      call(changeVersion, { id: (await call(getRules)).version.id, action: "promote" }),
    names: async (input) =>
      (await call(getRules, input)).routes.map(({ name, action = "" }) => action + name).join(" "),
  };
}

test("a rule is tried at the staged host, published, replaced, and rolled back to", async () => {
  const { call, add, publish, get, names, db, project } = await withRules();
  expect(await call(getRules)).toMatchObject({ routes: [], version: { id: "none" } });
  const { route, version } = await add("a", 410);
  expect(route).toMatchObject({
    id: expect.stringMatching(/^rt_/),
    srcSyntax: "equals",
    routeType: "set_status",
    rawSrc: "/a",
    staged: true,
  });
  expect([(await get("/a")).status, (await get("/a", { host: version.alias })).status]).toEqual([
    404, 410,
  ]);

  const first = (await publish()).version;
  expect((await get("/a")).status).toBe(410);
  expect(await call(changeVersion, { id: first.id, action: "promote" })).toEqual({
    version: first,
  });
  await call(updateRule, {
    routeId: route.id,
    route: { name: "a", route: { src: "/a", status: 451 } },
  });
  const second = (await publish()).version;
  const third = (await add("b", 403)).version;

  await call(changeVersion, { id: first.id, action: "restore" });
  expect((await get("/a")).status).toBe(410);
  const carried = (await call(getRules)).version;
  expect((await call(listRuleVersions)).map(({ id, isLive }) => [id, isLive])).toEqual([
    [carried.id, false],
    [first.id, true],
    [second.id, false],
  ]);
  expect([
    await names({ diff: "only" }),
    await names({ versionId: second.id, against: "previous", diff: "only" }),
  ]).toEqual(["+b", "~a"]);
  expect(
    (await readSnapshot(db, false)).rules.filter(({ projectId }) => projectId === project.id),
  ).toHaveLength(2);

  await call(changeVersion, { id: carried.id, action: "discard" });
  expect(await names({ diff: "true" })).toBe("a");
  expect((await get("/b", { host: third.alias })).status).toBe(404);
});

test("rules are placed, moved, searched, merged and undone, and edits that cancel out leave nothing staged", async () => {
  const { call, add, publish, names } = await withRules();
  const [a, b] = [(await add("a", 401)).route, (await add("b", 402)).route];
  await add("c", 403, { position: { placement: "before", referenceId: b.id } });
  await publish();
  await call(updateRule, { routeId: b.id, position: { placement: "start" } });
  await call(deleteRules, { routeIds: [a.id] });
  expect([
    await names({ diff: "true" }),
    await names({ q: "/C" }),
    await names({ filter: "redirect" }),
  ]).toEqual([expect.stringMatching(/^(~b c|b ~c) -a$/), "c", ""]);
  await call(updateRule, { routeId: a.id, restore: true });
  expect((await call(updateRule, { routeId: b.id, restore: true })).version).toMatchObject({
    isLive: true,
  });

  const renamed = { id: a.id, name: "A", route: a.route };
  await call(putRules, { routes: [{ name: "d", route: { src: "/d", status: 404 } }, renamed] });
  expect(await names()).toBe("A c b d");
  await call(putRules, { routes: [renamed], overwrite: true });
  expect(await names()).toBe("A");
});

test("concurrent edits are all kept, and nobody overwrites or publishes what they have not seen", async () => {
  const { call, add, names } = await withRules();
  const added = await Promise.all([..."abcdef"].map((name) => add(name, 404)));
  expect((await names()).split(" ").sort().join("")).toBe("abcdef");

  const { route: seen } = added[0];
  const edits = await Promise.allSettled(
    ["mine", "theirs"].map((name) =>
      call(updateRule, { routeId: seen.id, expected: seen, route: { name, route: seen.route } }),
    ),
  );
  expect(edits.map(({ status, reason }) => reason?.code ?? status).sort()).toEqual([
    "conflict",
    "fulfilled",
  ]);
  const { id } = added[0].version;
  for (const action of ["promote", "discard"])
    await expect(call(changeVersion, { id, action })).rejects.toMatchObject(CONFLICT);
  await expect(
    call(putRules, { versionId: id, routes: [], overwrite: true }),
  ).rejects.toMatchObject(CONFLICT);
  expect((await call(getRules)).routes).toHaveLength(6);
});

test("a rule that denies is stored with the status that an earlier release would give", async () => {
  const { call } = await withRules();
  const route = { src: "/admin", mitigate: { action: "deny" } };
  const added = await call(addRule, { route: { name: "shut", route } });
  expect(added.route.route).toEqual({ ...route, status: 403 });
});

test("a bad rule is refused at its field, and stages nothing of its batch", async () => {
  const { call } = await withRules();
  const good = { name: "good", route: { src: "/a", status: 404 } };
  for (const [route, field] of [
    [{ src: "^(a*)*$", status: 404 }, "src"],
    [{ src: "/a", status: 301 }, "dest"],
    [{ src: "/a", status: 101 }, "status"],
    [{ src: "/a" }, "actions"],
    [{ src: "/a", status: 404, continue: true }, "continue"],
    [{ src: "/a", status: 404, locale: {} }, "locale"],
    [{ src: "/a", mitigate: { action: "challenge" } }, "mitigate.action"],
    [{ src: "/a", dest: "/b", mitigate: { action: "deny" } }, "mitigate"],
  ]) {
    await expect(call(putRules, { routes: [good, { name: "bad", route }] })).rejects.toMatchObject({
      details: { fields: { [`routes.1.route.${field}`]: expect.any(String) } },
    });
  }
  expect(await call(listRuleVersions)).toEqual([]);
  await call(putRules, { routes: Array(2048).fill(good) });
  await expect(call(addRule, { route: good })).rejects.toThrow("at most 2048 rules");
});

test("a Developer stages, though not with variables, and only a Member or Owner publishes", async () => {
  const { call, add, newMember, newUser } = await withRules();
  const { route, version } = await add("a", 404);
  const rule = { name: "b", route: { src: "/b", status: 404 } };
  const callers = [
    await newUser("Outsider"),
    ...(await Promise.all(["VIEWER", "BILLING", "DEVELOPER", "MEMBER"].map(newMember))),
  ];
  const admitted = async (operation, input) => {
    const names = [];
    for (const caller of callers) {
      const error = await call(operation, input, caller).then(
        () => {},
        (thrown) => thrown,
      );
      if (error?.code !== "forbidden") names.push(caller.actor.name);
    }
    return names.join(" ");
  };
  for (const operation of [getRules, listRuleVersions, routingWarnings, testRequest, previewRule]) {
    expect(await admitted(operation, { url: "/", route: rule })).toBe(
      "VIEWER BILLING DEVELOPER MEMBER",
    );
  }
  for (const operation of [addRule, updateRule, putRules, deleteRules, draftRule, changeVersion]) {
    expect(
      await admitted(operation, {
        route: rule,
        routeId: route.id,
        routeIds: [route.id],
        prompt: "block /",
        id: version.id,
        action: "discard",
      }),
    ).toBe("DEVELOPER MEMBER");
  }
  for (const action of ["promote", "restore"])
    expect(await admitted(changeVersion, { id: version.id, action })).toBe("MEMBER");
  expect(
    await admitted(addRule, {
      route: { name: "leak", route: { src: "/", headers: { a: "$KEY" }, env: ["KEY"] } },
    }),
  ).toBe("MEMBER");
});

test("the tester and the edge agree, on staged rules and on live ones", async () => {
  const { call, get, origin, project, publish } = await withRules();
  const seen = [];
  origin.server.on("request", ({ url, headers }) =>
    seen.push({ url: origin.url + url, plan: headers["x-plan"] }),
  );
  const kinds = new Set();
  await fc.assert(
    fc.asyncProperty(
      arbitraryRules,
      fc.array(arbitraryRequest, { minLength: 4, maxLength: 8 }),
      fc.boolean(),
      async (routes, requests, publishes) => {
        const { version: staged } = await call(putRules, { routes, overwrite: true });
        if (publishes) await publish();
        for (const [index, { target, headers }] of requests.entries()) {
          const version = index % 2 === 0 ? "staged" : "live";
          const host = (version === "staged" && !publishes && staged.alias) || project.hostnames[0];
          const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
          const predicted = await call(testRequest, {
            url: target,
            headers: lines.join("\n"),
            version,
          });
          seen.length = 0;
          const actual = await get(target, { host, ...headers });
          const { request, destination, responseHeaders } = predicted;
          expect([actual.status, actual.headers.location, actual.headers["x-rule"], seen]).toEqual([
            destination.status ?? 404,
            responseHeaders.location,
            responseHeaders["x-rule"],
            request ? [{ url: request.url, plan: request.headers["x-plan"] }] : [],
          ]);
          kinds.add(destination.kind);
        }
      },
    ),
    { seed: 9, numRuns: 30 },
  );
  expect(kinds).toEqual(new Set(["proxy", "redirect", "status"]));
});

test("a model is asked only for what the reader does not understand, and its answer is only ever a valid draft", async () => {
  const { ctx, call, origin } = await withRules();
  const withModel = {
    ...ctx,
    settings: { ...ctx.settings, model: { url: `${origin.url}/v1`, name: "small", key: "k" } },
  };
  const answering = (content) => {
    origin.reply("/v1/chat/completions", {
      body: JSON.stringify({ choices: [{ message: { content } }] }),
    });
    return call(draftRule, { prompt: "hide the old docs" }, withModel);
  };
  const draft = (value) =>
    JSON.stringify({
      name: "Hide",
      pathCondition: { value, syntax: "regex" },
      actions: [{ type: "set-status", status: 410 }],
    });

  expect(await call(draftRule, { prompt: "hide the old docs" })).toEqual({
    error: expect.stringContaining("did not understand"),
  });
  expect(await call(draftRule, { prompt: "redirect /:a to /:b" })).toEqual({
    error: expect.stringContaining("valid rule"),
  });
  expect((await call(draftRule, { prompt: "block /a" }, withModel)).route.actions).toEqual([
    { type: "set-status", status: 403 },
  ]);
  expect(origin.count("/v1/chat/completions")).toBe(0);
  expect((await answering(`Here:\n\`\`\`json\n${draft("^/docs/.*$")}\n\`\`\``)).route.name).toBe(
    "Hide",
  );
  expect(origin.requests("/v1/chat/completions")[0].headers.authorization).toBe("Bearer k");
  expect((await answering(draft("^/docs/.*$"))).example).toMatchObject({
    request: ["GET /docs/example"],
    destination: { status: 410 },
  });
  expect(await answering(draft("/docs*"))).toEqual({ error: expect.stringContaining("/docs.*") });
  expect(await answering(draft("(a*)*"))).toEqual({
    error: expect.stringContaining("can be empty"),
  });
  expect(await answering("Sorry.")).toEqual({ error: expect.stringContaining("was not a rule") });
  expect(await call(listRuleVersions)).toEqual([]);
});

test("a Developer's staged rewrite does not receive what a live rule fills from a production secret", async () => {
  const { call, publish, get, origin, newMember, db } = await withRules();
  const variable = (value, target) => ({ key: "KEY", type: "sensitive", value, target: [target] });
  await call(addVariables, {
    variables: [variable("live-secret", "production"), variable("trial-value", "preview")],
  });
  const transforms = [
    { type: "request.headers", op: "set", target: { key: "x-key" }, args: "$KEY", env: ["KEY"] },
  ];
  await call(addRule, { route: { name: "sign", route: { src: "^/.*$", transforms } } });
  await publish();
  origin.reply("/mine", {});
  const received = async (path, host) => {
    await get(path, host && { host });
    return origin.requests("/mine").at(-1).headers["x-key"];
  };

  const route = { name: "take", route: { src: "/take", dest: `${origin.url}/mine` } };
  const { version } = await call(addRule, { route }, await newMember("DEVELOPER"));
  const host = new URL(`http://${version.alias.replace(/^https?:\/\//, "")}`).hostname;
  expect(await received("/take", host)).toBe("trial-value");
  await call(addRule, { route: { name: "other", route: { src: "/other", status: 404 } } });
  expect(await received("/take", host)).toBe("trial-value");
  expect(JSON.stringify(await readSnapshot(db))).toContain('"restricted":true');

  await publish();
  expect(await received("/take")).toBe("live-secret");
});

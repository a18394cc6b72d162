import fc from "fast-check";
import { expect, test } from "vitest";
import { LIMITS } from "@/lib/protocol/limits";
import { pathRule } from "@/test/support/firewall";
import { incomingList, many, row, start } from "@/test/support/redirects";
import { editFirewall } from "../firewall/edit-firewall";
import { changeFirewallVersion, reviewFirewall } from "../firewall/publish-firewall";
import { getFirewall, listFirewallVersions } from "../firewall/read-firewall";
import { deleteRedirects, revertRedirects, saveRedirect } from "../redirects/edit-redirects";
import { importRedirects } from "../redirects/import-redirects";
import { listRedirects, listRedirectsVersions } from "../redirects/list-redirects";
import { reviewRedirects, updateRedirectsVersion } from "../redirects/publish-redirects";
import { deleteRules, putRules, updateRule } from "../rules/edit-rules";
import { routingWarnings } from "../rules/find-warnings";
import { changeVersion, reviewRules } from "../rules/publish-rules";
import { getRules, listRuleVersions } from "../rules/read-rules";
import { readSnapshot } from "./edge-config";

/** Each kind as redirects from `/name`, behind the same words. */
const KINDS = {
  rules: (call) => ({
    set: (name, dest) =>
      call(putRules, {
        routes: [{ id: name, name, route: { src: `/${name}`, dest, status: 307 } }],
      }),
    remove: (name, expected) => call(deleteRules, { routeIds: [name], expected }),
    undo: (name, expected) => call(updateRule, { routeId: name, restore: true, expected }),
    enable: (routeId) => call(updateRule, { routeId, enabled: true }),
    update: async (input) => (await call(changeVersion, input)).version,
    review: (input) => call(reviewRules, input),
    versions: () => call(listRuleVersions),
    rows: async (input) => (await call(getRules, input)).routes,
    brief: ({ name, route }) => `${name} ${route.dest}`,
  }),
  redirects: (call) => ({
    set: (name, to) => call(importRedirects, {}, () => incomingList([row(`/${name}`, to)])),
    remove: (name, expected) => call(deleteRedirects, { redirects: [`/${name}`], expected }),
    undo: (name, expected) => call(revertRedirects, { redirects: [`/${name}`], expected }),
    update: (input) => call(updateRedirectsVersion, input),
    review: (input) => call(reviewRedirects, input),
    versions: () => call(listRedirectsVersions),
    async rows(input) {
      const { redirects } = await call(listRedirects, { versionId: "staging", ...input });
      return input ? redirects : redirects.map(({ authors: _, previous: __, ...seen }) => seen);
    },
    brief: ({ source, destination }) => `${source.slice(1)} ${destination}`,
  }),
  firewall: (call) => ({
    async set(id, location) {
      const value = pathRule(id, `/${id}`, { action: "redirect", redirect: { location } });
      await call(editFirewall, { action: "rules.update", id, value }).catch(() =>
        call(editFirewall, { action: "rules.insert", id, value }),
      );
    },
    remove: (id, seen) => call(editFirewall, { action: "rules.remove", id, expected: seen?.rule }),
    undo: (id, seen) => call(editFirewall, { action: "undo", id, expected: seen?.rule }),
    enable: (id) => call(editFirewall, { action: "rules.patch", id, value: { active: true } }),
    update: async (input) => (await call(changeFirewallVersion, input)).version,
    review: (input) => call(reviewFirewall, input),
    versions: () => call(listFirewallVersions),
    rows: async (input) =>
      (await call(getFirewall, input)).rules.map(({ change, ...rule }) => ({
        id: rule.id,
        enabled: rule.active,
        rule,
        ...change,
      })),
    brief: ({ rule }) => `${rule.name} ${rule.action.mitigate.redirect.location}`,
  }),
};

async function startTeam(kind) {
  const plane = await start();
  const member = async (name, role) => {
    const joined = await plane.newMember(role);
    const ctx = { ...joined, actor: { ...joined.actor, name } };
    const call = async (operation, input, ...rest) => {
      const result = await operation(ctx, { project: plane.project.id, ...input }, ...rest);
      return result.value ?? result;
    };
    const api = KINDS[kind](call);
    return {
      ...api,
      name,
      call,
      act: async (action, input) =>
        api.update({ action, id: (await api.review()).stagedId, ...input }),
      changes: async (input) =>
        (await api.rows({ diff: "only", ...input }))
          .map(
            (one) => `${one.action}${api.brief(one)} ${one.authors.map((by) => by.name).join("&")}`,
          )
          .sort(),
    };
  };
  return {
    ...plane,
    member,
    a: await member("A", "MEMBER"),
    b: await member("B", "OWNER"),
    goesTo: async (name, host) => (await plane.get(`/${name}`, host && { host })).headers.location,
  };
}

const kinds = Object.keys(KINDS);
/** Those that route, and whose staged version has a host name. */
const routingKinds = ["rules", "redirects"];
const conflict = (message) => ({ code: "conflict", message: expect.stringMatching(message) });

test.each(kinds)(
  "any history of two members' work on %s agrees with plain copies",
  async (kind) => {
    const { a, b, goesTo } = await startTeam(kind);
    const names = [..."pqrstuvwxyz"];
    const verbs = [
      ...Array(12).fill("set"),
      ..."remove remove undo promote mine mine drop drop discard restore restore restore".split(
        " ",
      ),
    ];
    // Whatever the seed, these meet each way of taking a draft apart.
    const opening =
      "Aset:p Aset:q Bset:r Amine Aset:s Aset:t Bmine Bset:u Bdrop Bset:s Bmine Arestore"
        .split(" ")
        .map((step, index) => [
          step.slice(1).split(":")[0],
          step[0] === "A",
          step.split(":")[1] ?? "p",
          index === 11 ? 0 : index,
        ]);
    const random = fc.sample(
      fc.tuple(fc.constantFrom(...verbs), fc.boolean(), fc.constantFrom(...names), fc.nat(99)),
      { seed: 5, numRuns: 120 },
    );
    let [live, staged, authors] = [{}, {}, {}];
    const history = [];
    const met = new Set();
    const changed = () => names.filter((name) => live[name] !== staged[name]);
    const describe = (list) =>
      list
        .map((name) => {
          const sign = !live[name] ? "+" : staged[name] ? "~" : "-";
          return `${sign}${name} ${staged[name] ?? live[name]} ${authors[name].join("&")}`;
        })
        .sort();
    const taking = (base, source, list) => ({
      ...base,
      ...Object.fromEntries(list.map((name) => [name, source[name]])),
    });
    const publish = ({ id }, list) => {
      const changes = describe(list);
      live = taking(live, staged, list);
      history.push({ id, changes, content: live });
    };

    for (const [verb, isA, name, pick] of [...opening, ...random]) {
      const who = isA ? a : b;
      const own = changed().filter((one) => authors[one].includes(who.name));
      const earlier = history[pick % history.length];
      if (verb === "set" && staged[name] !== `/${pick % 3}`) {
        await who.set(name, `/${pick % 3}`);
        const kept = staged[name] && changed().includes(name) ? authors[name] : [];
        authors[name] = [...new Set([...kept, who.name])];
        staged = { ...staged, [name]: `/${pick % 3}` };
      } else if (verb === "remove" && staged[name]) {
        await who.remove(name);
        [staged, authors[name]] = [taking(staged, {}, [name]), [who.name]];
      } else if (verb === "undo" && changed().includes(name)) {
        await who.undo(name);
        staged = taking(staged, live, [name]);
      } else if (verb === "promote" && changed().length > 0) {
        publish(await who.act("promote"), changed());
      } else if (verb === "discard" && changed().length > 0) {
        await who.act("discard");
        staged = live;
      } else if ((verb === "mine" || verb === "drop") && own.length > 0) {
        const acting = who.act(verb === "mine" ? "promote" : "discard", { mine: true });
        const isJoint = own.some((one) => authors[one].length > 1);
        const share = own.length * 2 > changed().length ? "most" : "few";
        if (isJoint || own.length < changed().length)
          met.add(isJoint ? "joint" : `${verb} ${share}`);
        if (isJoint) await expect(acting).rejects.toMatchObject(conflict(/^[AB] changed .* too/));
        else if (verb === "mine") publish(await acting, own);
        else staged = await acting.then(() => taking(staged, live, own));
      } else if (verb === "restore" && earlier && earlier.content !== live) {
        await who.update({ action: "restore", id: earlier.id });
        if (changed().length > 0) met.add("carried");
        [live, staged] = [earlier.content, taking(earlier.content, staged, changed())];
        // A rule that is carried over without its original is switched off, which plain copies do not hold.
        for (const { id, enabled, authors: by } of await who.rows({ diff: "true" }))
          if (enabled === false) await (by[0].name === "A" ? a : b).enable(id);
      } else continue;
      // Nor do they hold an order, in which alone a rule that was added twice may differ.
      for (const { id, action, previous } of await who.rows({ diff: "only" }))
        if (action === "~" && !previous) await who.undo(id);
      expect(await a.changes(), verb).toEqual(describe(changed()));
      expect(await goesTo(name)).toBe(live[name]);
    }

    expect([...met]).toEqual(
      expect.arrayContaining(["joint", "mine most", "mine few", "drop few", "carried"]),
    );
    const versions = await a.versions();
    for (const [index, { id, changes }] of history.entries()) {
      expect(await a.changes({ versionId: id, against: "previous" })).toEqual(changes);
      const version = versions.find((one) => one.id === id);
      expect([version.number, new Set(version.authors.map(({ name }) => name))]).toEqual([
        index + 1,
        new Set(changes.flatMap((text) => text.split(" ")[2].split("&"))),
      ]);
    }
  },
);

test.each(kinds)(
  "no delete or undo of %s destroys an edit that its author has not seen",
  async (kind) => {
    const { a, b } = await startTeam(kind);
    await a.set("p", "/1");
    const [seen] = await a.rows();
    const { action: _, ...bare } = seen;
    await b.set("p", "/2");
    const changed = { details: { reason: "changed", current: expect.any(Object) } };
    await expect(a.remove("p", bare)).rejects.toMatchObject(changed);
    await expect(a.undo("p", seen)).rejects.toMatchObject(changed);
    expect(await a.changes()).toEqual(["+p /2 A&B"]);

    const [now] = await a.rows();
    const { action: __, ...bareNow } = now;
    const [removal] = await Promise.allSettled([a.remove("p", bareNow), b.set("p", "/3")]);
    expect(await a.changes()).toEqual([removal.reason ? "+p /3 A&B" : "+p /3 B"]);

    const [last] = await a.rows();
    await b.act("promote");
    await b.set("q", "/1");
    await expect(a.undo("p", last)).rejects.toMatchObject(conflict("no longer staged"));
  },
);

test.each(kinds)(
  "an action on %s that a colleague got ahead of says what they did",
  async (kind) => {
    const { a, b, goesTo } = await startTeam(kind);
    for (const [action, words] of [
      ["discard", `B has discarded the staged ${kind}`],
      ["promote", `B has published the staged ${kind}`],
    ]) {
      await a.set("p", "/1");
      const { stagedId } = await a.review();
      await b.act(action);
      await expect(
        a.update({ action: "promote", id: stagedId, expected: { stagedId } }),
      ).rejects.toMatchObject(conflict(words));
    }

    await a.set("q", "/1");
    await b.set("r", "/1");
    const { stagedId: id, liveId: first } = await a.review();
    const both = await Promise.allSettled(
      [a, b].map((who) => who.update({ action: "promote", id, mine: true })),
    );
    expect(both.map(({ reason }) => reason?.code).sort()).toEqual(["conflict", undefined]);
    const hasWon = both.map(({ reason }) => (reason ? undefined : "/1"));
    expect([await goesTo("q"), await goesTo("r")]).toEqual(hasWon);
    await expect((hasWon[0] ? a : b).act("discard", { mine: true })).rejects.toMatchObject(
      conflict("None of the staged changes is yours"),
    );

    const expected = await a.review({ action: "restore", id: first });
    await b.set("s", "/1");
    const restore = (input) => a.update({ action: "restore", id: first, ...input });
    await expect(restore({ expected })).rejects.toMatchObject(
      conflict(`B has changed the ${kind}`),
    );
    await expect(restore({ mine: true })).rejects.toMatchObject({ code: "bad_request" });
  },
);

test.each(kinds)(
  "a rollback of %s carries the draft over, and says what it touches",
  async (kind) => {
    const { a, b, goesTo } = await startTeam(kind);
    await a.set("p", "/good");
    const good = await a.act("promote");
    for (const name of "pqr") await a.set(name, "/bad");
    await a.act("promote");
    await b.set("q", "/mended");
    await b.remove("r");
    await b.set("s", "/new");

    const { overlaps, stagedId } = await a.review({ action: "restore", id: good.id });
    expect(overlaps).toMatchObject({
      count: 2,
      listed: [
        { name: expect.stringContaining("q"), authors: [{ name: "B" }], outcome: "added" },
        { name: expect.stringContaining("r"), outcome: "dropped" },
      ],
    });
    await a.update({ action: "restore", id: good.id });
    expect(await a.changes()).toEqual(["+q /mended B", "+s /new B"]);
    const [{ alias, hostname = alias }] = await a.versions();
    if (routingKinds.includes(kind))
      expect([await goesTo("p", hostname), await goesTo("s", hostname)]).toEqual(["/good", "/new"]);
    await expect(b.update({ action: "promote", id: stagedId })).rejects.toMatchObject(
      conflict("A has rolled"),
    );
    await b.act("promote");
    expect([await goesTo("p"), await goesTo("r")]).toEqual(["/good", undefined]);
  },
);

test.each(routingKinds)(
  "the warnings for one's own changes to %s are about those alone",
  async (kind) => {
    const { a, b } = await startTeam(kind);
    await b.set("q", "/p");
    await b.act("promote");
    await b.remove("q");
    await a.set("p", "/q");
    const found = async (mine) =>
      (await a.call(routingWarnings, { staged: kind, mine })).map((warning) => warning.kind);
    expect([await found(false), await found(true)]).toEqual([[], ["loop"]]);
    expect(await a.changes({ mine: true })).toEqual(["+p /q A"]);
  },
);

test.each(routingKinds)(
  "%s that an earlier release staged stay their last editor's",
  async (kind) => {
    const { a, b, db, project } = await startTeam(kind);
    await a.set("p", "/1");
    await db.$executeRaw`UPDATE "RuleVersion" SET credits = '{}' WHERE "projectId" = ${project.id}`;
    await db.$executeRaw`UPDATE "RedirectVersion" SET "openedBy" = NULL
    WHERE "setId" IN (SELECT id FROM "RedirectSet" WHERE "projectId" = ${project.id})`;
    await b.set("q", "/1");
    expect(await a.changes()).toEqual(["+p /1 A", "+q /1 B"]);
    await b.act("promote", { mine: true });
    expect(await a.changes()).toEqual(["+p /1 A"]);
  },
);

test("a move is credited to the rule that was moved, says what it saw, and can be in the way", async () => {
  const { a, b } = await startTeam("rules");
  const move = (who, routeId, referenceId, expectedOrder) =>
    who.call(updateRule, {
      routeId,
      position: { placement: "before", referenceId },
      expectedOrder,
    });
  for (const name of "pqr") await a.set(name, "/1");
  await a.act("promote");
  await move(b, "q", "p");
  expect(await a.changes()).toEqual(["~q /1 B"]);
  await expect(move(a, "q", "r", [..."pqr"])).rejects.toMatchObject(conflict('place of "q"'));
  await a.set("x", "/1");
  await move(a, "x", "p", [..."qpx"]);
  await expect(a.act("promote", { mine: true })).rejects.toMatchObject(
    conflict('^B moved "q".* your "x"'),
  );
  await expect(b.act("discard", { mine: true })).rejects.toMatchObject(
    conflict('^A placed "x".* your move of "q"'),
  );
  await b.act("promote", { mine: true });
  await a.act("promote", { mine: true });
  expect((await a.rows({ versionId: "live" })).map(({ id }) => id).join("")).toBe("qxpr");
});

test("a Developer discards their own rules but publishes none, and the draft stays restricted", async () => {
  const { a, b, member, db, project, goesTo } = await startTeam("rules");
  const developer = await member("D", "DEVELOPER");
  const isRestricted = async () =>
    (await readSnapshot(db)).rules.find((one) => one.projectId === project.id && one.staged).staged
      .restricted;
  await a.set("p", "/1");
  const first = await a.act("promote");
  await a.set("q", "/1");
  await b.set("r", "/1");
  await developer.set("s", "/1");
  await expect(developer.act("promote", { mine: true })).rejects.toMatchObject({
    code: "forbidden",
  });
  await a.act("promote", { mine: true });
  expect([await goesTo("q"), await goesTo("s"), await isRestricted()]).toEqual([
    "/1",
    undefined,
    true,
  ]);
  await a.update({ action: "restore", id: first.id });
  await developer.act("discard", { mine: true });
  expect([await a.changes(), await isRestricted()]).toEqual([["+r /1 B"], true]);
});

test("two members who edit different members of a redirect both keep their edits", async () => {
  const { a, b } = await startTeam("redirects");
  await a.set("p", "/1");
  const [previous] = await a.rows();
  const save = (who, redirect, expected) =>
    who.call(saveRedirect, { previous, redirect, expected });
  await Promise.all([
    save(a, { destination: "/2" }, { destination: "/1" }),
    save(b, { statusCode: 301 }, { statusCode: 307 }),
  ]);
  expect(await a.rows()).toMatchObject([{ destination: "/2", statusCode: 301 }]);
});

test("beside a large import, a small publish and a rollback write only their own rows", async () => {
  const { a, b, db, project, answer } = await startTeam("redirects");
  const rowIds = async () => {
    const rows = await db.$queryRaw`SELECT xmin::text || ctid::text AS id FROM "RedirectRow"
      WHERE "setId" IN (SELECT id FROM "RedirectSet" WHERE "projectId" = ${project.id})`;
    return rows.map(({ id }) => id);
  };
  async function rowsWritten(work) {
    const before = new Set(await rowIds());
    await work();
    return (await rowIds()).filter((id) => !before.has(id)).length;
  }
  await b.set("p", "/good");
  const good = await b.act("promote");
  await a.call(importRedirects, {}, () => incomingList(many(5001)));
  await b.set("p", "/bad");
  expect(await rowsWritten(() => b.act("promote", { mine: true }))).toBe(2);
  expect(await rowsWritten(() => b.update({ action: "restore", id: good.id }))).toBe(1);
  expect([await answer("/p", "staged"), await answer("/from/7")]).toEqual(["307 /good", undefined]);
  await b.set("q", "/1");
  expect(await rowsWritten(() => a.act("promote", { mine: true }))).toBe(1);
  expect([await answer("/from/7"), await answer("/q")]).toEqual(["307 /to/7", undefined]);
  expect(await rowsWritten(() => b.update({ action: "restore", id: good.id }))).toBe(1);
  expect(await b.changes()).toEqual(["+q /1 B"]);
  expect(await answer("/from/7", "staged")).toBeUndefined();
});

test("a rollback that leaves no room for the staged rules says to discard them", async () => {
  const { a } = await startTeam("rules");
  const routes = Array(LIMITS.routes).fill({ name: "r", route: { src: "/r", status: 410 } });
  await a.call(putRules, { routes });
  const full = await a.act("promote");
  await a.call(putRules, { routes: [], overwrite: true });
  await a.act("promote");
  await a.set("p", "/1");
  await expect(a.update({ action: "restore", id: full.id })).rejects.toMatchObject(
    conflict("cannot be carried over.*Discard"),
  );
});

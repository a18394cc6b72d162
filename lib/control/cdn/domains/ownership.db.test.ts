import { afterAll, expect, onTestFinished, test } from "vitest";
import { createTeam } from "@/lib/control/accounts/teams/write-team";
import { readFrontDoor } from "@/lib/control/base/changes/front-door";
import { randomLabel } from "@/lib/control/base/ids";
import { startControlPlane } from "@/test/support/control-plane";
import { page } from "@/test/support/origin";
import { startDns } from "@/test/support/pebble";
import { listActivity } from "../activity/list-activity";
import { createProject } from "../projects/write-projects";
import { lockApex } from "./ownership";
import { verifyDomain } from "./verify-domain";
import { addDomain, removeDomain } from "./write-domains";

const dns = await startDns();
afterAll(dns.stop);

/** Two teams on a public install. Each calls an operation with a name, and gets the domain. */
async function start(privateRanges: "all" | string[] = ["127.0.0.1"]) {
  const plane = await startControlPlane();
  const { ctx, origin } = plane;
  Object.assign(ctx.settings, {
    dialPolicy: { privateRanges },
    dns: { server: dns.server, publicAddresses: [] },
  });
  const stranger = await plane.newUser("Stranger");
  await createTeam(stranger, { slug: `team-${randomLabel(8)}` });
  const originUrl = `${origin.url}/second`;
  const { value: theirs } = await createProject(stranger, { name: "site", originUrl });
  origin.reply("/", page("first"));
  origin.reply("/second/", page("second"));
  const as =
    (who, { id }) =>
    async (operation, name, more = {}) =>
      (await operation(who, { project: id, name, ...more })).value;
  return {
    ...plane,
    apex: `${randomLabel(8)}.test`,
    first: as(ctx, plane.project),
    second: as(stranger, theirs),
    async see(host) {
      const { status, body } = await plane.get("/", { host });
      return status === 200 ? body : status;
    },
  };
}

test("a name that overlaps another team's waits for proof, and one beside it does not", async () => {
  const { apex, first, second, see } = await start();
  await first(addDomain, `shop.${apex}`);
  await first(addDomain, `*.apps.${apex}`);
  const overlapping = ["shop.", "a.b.shop.", "*.shop.", "a.apps.", "apps.", "*.a.apps.", "*.", ""];
  for (const prefix of overlapping) {
    const { proof } = await second(addDomain, prefix + apex, { claim: prefix === "shop." });
    expect(proof, prefix).toMatchObject({ type: "TXT", name: `_vercel.${apex}` });
  }
  expect([await see(`shop.${apex}`), await see(`a.apps.${apex}`), await see(apex)]).toEqual([
    "first",
    "first",
    404,
  ]);
  expect((await second(addDomain, `myshop.${apex}`)).proof).toBeNull();
  // A claim blocks nobody.
  expect((await first(addDomain, `a.b.shop.${apex}`)).proof).toBeNull();
  await second(removeDomain, `shop.${apex}`);
  expect(await see(`shop.${apex}`)).toBe("first");
});

test("proof takes a name from a squatter, who is told, and whose own record proves nothing", async () => {
  const { ctx, project, apex, first, second, see } = await start();
  await first(addDomain, apex);
  expect(await see(apex)).toBe("first");
  await expect(second(addDomain, apex)).rejects.toMatchObject({ code: "conflict" });
  const { proof } = await second(addDomain, apex, { claim: true });
  await dns.addTxt(proof.name, `vc-domain-verify=${apex},guess`);
  await expect(second(verifyDomain, apex)).rejects.toThrow(proof.value);
  expect(await see(apex)).toBe("first");

  await dns.addTxt(proof.name, proof.value);
  expect((await second(verifyDomain, apex)).proof).toBeNull();
  expect(await see(apex)).toBe("second");
  const [told] = (await listActivity(ctx, { project: project.id })).items;
  expect(told).toMatchObject({ action: "domain.lose", details: { name: apex } });
  expect(JSON.stringify(told)).not.toContain("Stranger");

  await first(addDomain, apex, { claim: true });
  await expect(first(verifyDomain, apex)).rejects.toThrow("does not have the record");
  expect((await second(addDomain, `www.${apex}`)).proof).toBeNull();
});

test("a team that has proved a name needs no more proof under it, nor once the other has left", async () => {
  const { apex, first, second, see } = await start();
  await first(addDomain, apex);
  const { proof } = await second(addDomain, `eu.${apex}`);
  await dns.addTxt(proof.name, proof.value);
  await second(verifyDomain, `eu.${apex}`);
  expect((await second(addDomain, `a.eu.${apex}`)).proof).toBeNull();
  expect((await first(addDomain, `b.eu.${apex}`)).proof).not.toBeNull();

  await second(addDomain, `us.${apex}`);
  await first(removeDomain, apex);
  await second(verifyDomain, `us.${apex}`);
  expect(await see(`us.${apex}`)).toBe("second");
});

test("of two teams that race for overlapping names, the second must give proof", async () => {
  const { db, apex, first, second } = await start();
  let racing;
  await db.$transaction(async (tx) => {
    await lockApex(tx, apex);
    racing = Promise.all([first(addDomain, `*.${apex}`), second(addDomain, `www.${apex}`)]);
    if (process.env.TEST_DATABASE !== "postgres") return;
    const waiting = () => tx.$queryRaw`
      SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND NOT granted
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;
    await expect.poll(waiting).toHaveLength(2);
  });
  expect((await racing).filter(({ proof }) => proof)).toHaveLength(1);
});

test("nobody has a public suffix, another team's built-in name, or without proof a wildcard over the dashboard", async () => {
  const { db, project, apex, second } = await start();
  for (const name of ["*.com", "co.uk", "*.co.uk", "*.github.io", "*.kawasaki.jp", "*.localhost"])
    await expect(second(addDomain, name), name).rejects.toThrow("public suffix");
  for (const prefix of ["", "*.", "a."])
    await expect(second(addDomain, prefix + project.hostnames[0])).rejects.toMatchObject({
      code: "conflict",
    });

  const store = (frontDoor) => db.changeCounter.updateMany({ data: { frontDoor } });
  const before = await readFrontDoor(db);
  onTestFinished(() => store(before));
  await store({ dashboardHostname: `cdn.${apex}` });
  expect((await second(addDomain, `*.${apex}`)).proof).not.toBeNull();
});

test("a local install asks for no proof", async () => {
  const { apex, first, second, see } = await start("all");
  await first(addDomain, apex);
  await second(addDomain, `*.${apex}`);
  expect(await see(`www.${apex}`)).toBe("second");
  await expect(second(addDomain, apex)).rejects.toThrow("another project");
});

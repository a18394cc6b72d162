import { expect, onTestFinished, test } from "vitest";
import { createTeam } from "@/lib/control/accounts/teams/write-team";
import { randomLabel } from "@/lib/control/base/ids";
import { ALERT_EVENTS } from "@/lib/protocol/api/webhooks";
import { newDatabase } from "@/test/support/control-plane";
import { deploy } from "@/test/support/deploying";
import { startMailbox } from "@/test/support/mailbox";
import { startOrigin } from "@/test/support/origin";
import { signCertificate } from "@/test/support/sign-certificate";
import { startWithWebhooks } from "@/test/support/webhooks";
import { orderFor } from "../certificates/order";
import { uploadCertificate } from "../certificates/write-certificates";
import { addDomain } from "../domains/write-domains";
import { createWebhook } from "../webhooks/write-webhooks";
import { checkAlerts } from "./check-alerts";
import { readAlerts } from "./read-alerts";

const MINUTE = 60_000;
const DAY = 86_400_000;

/** The machine that runs the tests may have a full disk of its own, so only alerts about `subject` are heard. */
async function start(subject: RegExp, options = {}) {
  const plane = await startWithWebhooks(options);
  const { ctx, edges } = plane;
  // As the host does, but from three control planes at once.
  ctx.checkAlerts = async () => {
    await edges.ask("report-traffic", {});
    await Promise.all([1, 2, 3].map(() => checkAlerts(ctx)));
  };
  const hook = await plane.listen(ALERT_EVENTS);
  const alerts = ({ got } = hook) =>
    got.filter(({ payload }) => subject.test(payload.alerts[0].title));
  return {
    ...plane,
    alerts,
    /** Moves the clock, and gives all that the webhook has heard. */
    async after(milliseconds) {
      await plane.advance(milliseconds);
      await plane.settle();
      return alerts().map(({ type }) => type.replace("alerts.", ""));
    },
    async visit(path, count) {
      for (let made = 0; made < count; made++) await plane.get(path);
    },
  };
}

test("errors fire once by webhook and mail, last while they are few, and are resolved once", async () => {
  const { ctx, team, project, origin, after, alerts, visit } = await start(/errors/);
  const { letters, mail, stop } = await startMailbox();
  onTestFinished(stop);
  ctx.settings.mail = mail;
  const to = { url: "mailto:ops@example.test", events: ALERT_EVENTS, projectIds: [project.id] };
  await createWebhook(ctx, to);
  origin.reply("/broken", { status: 500 });

  await visit("/broken", 19);
  expect(await after(MINUTE)).toEqual([]);
  await visit("/broken", 1);
  expect(await after(MINUTE)).toEqual(["triggered"]);
  const { firing } = await readAlerts(ctx, { project: project.id });
  expect(firing).toMatchObject([
    { kind: "error-rate", message: expect.stringContaining("20 of 20 responses") },
  ]);
  expect(alerts()[0].payload).toMatchObject({
    teamId: team.id,
    projectId: project.id,
    alerts: firing,
  });

  for (let round = 0; round < 3; round++) {
    await visit("/broken", 5);
    expect(await after(4 * MINUTE)).toEqual(["triggered"]);
  }
  await visit("/broken", 20);
  await after(1);
  expect((await readAlerts(ctx, { project: project.id })).firing).toEqual(firing);
  await after(4 * MINUTE);
  // They have left the window, but not for long enough.
  expect(await after(1.5 * MINUTE)).toEqual(["triggered"]);
  expect(await after(MINUTE)).toEqual(["triggered", "resolved"]);
  expect(await after(DAY)).toEqual(["triggered", "resolved"]);
  expect(await readAlerts(ctx, { project: project.id })).toMatchObject({
    firing: [],
    resolved: [{ id: firing[0].id }],
  });
  expect(letters.map(({ text }) => /^Subject: (.*)/m.exec(text)[1])).toEqual([
    `[Firing] ${project.name} is answering with errors`,
    `[Resolved] ${project.name} is answering with errors`,
  ]);
  expect(letters[0].text).toContain(`rollback --project ${project.name} --scope ${team.slug}`);
});

test("many errors are no alarm while they are a small share", async () => {
  const { origin, after, visit } = await start(/errors/);
  origin.reply("/broken", { status: 500 });
  origin.reply("/", { headers: { "cache-control": "s-maxage=60" } });
  await visit("/", 381);
  await visit("/broken", 20);
  expect(await after(MINUTE)).toEqual([]);
});

test("an origin that stays down fires, outlasts workers that know nothing of it, and is resolved when it answers", async () => {
  const plane = await start(/origin/);
  const { after, alerts, visit } = plane;
  const origin = await startOrigin();
  onTestFinished(origin.stop);
  const { port } = origin.server.address();
  await deploy({ ...plane, origin });
  await origin.stop();

  await visit("/", 3);
  expect(await after(5 * MINUTE)).toEqual([]);
  await visit("/", 10);
  expect(await after(MINUTE / 2)).toEqual([]);
  expect(await after(MINUTE)).toEqual(["triggered"]);
  expect(alerts()[0].payload.alerts[0].message).toContain(origin.url);

  // A new deployment's origin is untried, as any is after a reload or a restart.
  await deploy({ ...plane, origin });
  expect(await after(60 * MINUTE)).toEqual(["triggered"]);
  await new Promise((resolve) => origin.server.listen(port, "127.0.0.1", resolve));
  await visit("/", 1);
  expect(await after(3 * MINUTE)).toEqual(["triggered", "resolved"]);
  expect(alerts()[1].payload.alerts[0].resolution).toBe(`${origin.url} is answering again.`);
});

test("a certificate fires in its last days unless an order renews it, and says why that fails", async () => {
  const { ctx, db, team, project, after, alerts } = await start(/certificate/);
  // Other tests have moved the shared clock, and a certificate's dates are real.
  await db.changeCounter.updateMany({ data: { clockOffsetMs: 0 } });
  const name = `${randomLabel(8)}.example.test`;
  await addDomain(ctx, { project: project.id, name });
  await uploadCertificate(ctx, signCertificate([name], { days: 90 }));
  expect(await after(74 * DAY)).toEqual([]);
  await after(2 * DAY);
  expect(await after(30 * MINUTE)).toEqual(["triggered"]);
  expect(alerts()[0].payload).toMatchObject({
    projectId: project.id,
    alerts: [{ advice: "Upload a new one on the Certificates page." }],
  });

  // No job runs here, so the order stays as it is written.
  ctx.settings.acme = { directory: "https://127.0.0.1/unused" };
  const { id } = await db.certificateOrder.create({
    data: { ...orderFor([name], team.id), reason: "domain" },
  });
  onTestFinished(() => db.certificateOrder.deleteMany({ where: { id } }));
  expect(await after(3 * MINUTE)).toEqual(["triggered", "resolved"]);
  const problem = { cause: "dns", message: "It points elsewhere.", records: [] };
  await db.certificateOrder.update({ where: { id }, data: { problem } });
  expect(await after(29 * MINUTE)).toHaveLength(2);
  expect(await after(MINUTE)).toHaveLength(3);
  expect(alerts()[2].payload.alerts[0].message).toContain(problem.message);
});

test("edges and disks are the first team's alone, and a short silence is no alarm", async () => {
  const database = await (await newDatabase())();
  onTestFinished(database.close);
  const plane = await start(/elsewhere/, { database });
  const { ctx, db, edges, project, after, alerts } = plane;
  const stranger = await plane.newUser("Stranger");
  await createTeam(stranger, { slug: "second" });
  const deaf = [
    await plane.listen(ALERT_EVENTS, {}, stranger),
    await plane.listen(ALERT_EVENTS, { projectIds: [project.id] }),
  ];
  const description = { id: "edge_1", name: "elsewhere", regions: ["sfo1"] };
  const receive = edges.connect({
    ...{ description, regions: description.regions },
    send: ({ type, id }) => type === "query" && receive({ type: "answer", id }),
  });
  const silent = edges.nodes.at(-1);
  // It has every change, so the clock's do not wait for it.
  const report = () => receive({ type: "ack", sequence: Number.MAX_SAFE_INTEGER });
  for (const milliseconds of [50_000, 50_000, MINUTE]) {
    await report();
    expect(await after(1)).toEqual([]);
    silent.heardAtMs -= 10_000;
    await after(milliseconds);
  }
  expect(alerts()).toMatchObject([
    { payload: { projectId: null, alerts: [{ kind: "edge-down" }] } },
  ]);
  await report();
  expect(await after(2 * MINUTE)).toEqual(["triggered", "resolved"]);

  expect(await db.diskReading.findMany()).toMatchObject([{ sizeBytes: expect.any(Number) }]);
  const disk = { machine: "elsewhere", folder: "/data", sizeBytes: 1e9 };
  const withFree = async (freeBytes) => {
    await db.diskReading.deleteMany({ where: disk });
    await db.diskReading.create({ data: { ...disk, freeBytes, readAt: new Date() } });
    await report();
    return (await after(5 * MINUTE)).slice(2);
  };
  expect(await withFree(0.11e9)).toEqual([]);
  for (const free of [0.09e9, 0.14e9, 0.09e9]) expect(await withFree(free)).toEqual(["triggered"]);
  // The page says how it is now.
  await withFree(0.02e9);
  expect((await readAlerts(ctx, {})).firing.map(({ message }) => message)).toContainEqual(
    expect.stringContaining("/data has 19 MB free"),
  );
  expect(await withFree(0.16e9)).toEqual(["triggered", "resolved"]);

  expect(deaf.flatMap(({ got }) => got)).toEqual([]);
  expect(await readAlerts(stranger, {})).toMatchObject({ firing: [], resolved: [] });
  expect((await readAlerts(ctx, {})).resolved).toHaveLength(2);
  expect(await readAlerts(ctx, {})).toMatchObject({ recipients: 2, recipientsOfAll: 1 });
});

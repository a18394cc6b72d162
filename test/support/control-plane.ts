import { join } from "node:path";
import pino from "pino";
import { onTestFinished } from "vitest";
import { createTeam } from "@/lib/control/accounts/teams/write-team";
import { openLog } from "@/lib/control/base/changes/change-log";
import { EdgeHub } from "@/lib/control/base/changes/edge-hub";
import { migrate, readMigrations } from "@/lib/control/base/db/migrate";
import { openPglite } from "@/lib/control/base/db/open-pglite";
import { openPostgres } from "@/lib/control/base/db/open-postgres";
import { newId, randomLabel } from "@/lib/control/base/ids";
import { answerCall } from "@/lib/control/cdn/apps/answer-call";
import { readSnapshot } from "@/lib/control/cdn/config/edge-config";
import { createProject } from "@/lib/control/cdn/projects/write-projects";
import { startEdge } from "@/lib/edge/server/server";
import { createServices } from "@/lib/host/start/create-services";
import { openFileStores } from "@/lib/net/file-store";
import { send } from "./http";
import { startOrigin } from "./origin";
import { scratchDatabase, scratchFolder } from "./scratch";
import { EDGE_OPTIONS } from "./site";

export const MIGRATIONS = "prisma/migrations";

/** A way to open, and open again, one new database of the kind that this run tests. */
export async function newDatabase() {
  const isPostgres = process.env.TEST_DATABASE === "postgres";
  const place = isPostgres ? await scratchDatabase() : join(scratchFolder(), "database");
  return async (folder = MIGRATIONS) => {
    const opened = await (isPostgres ? openPostgres : openPglite)(place);
    const migrations = await readMigrations(folder);
    await opened
      .transact((sql) => migrate(sql, migrations))
      .catch((error) => opened.close().then(() => Promise.reject(error)));
    return opened;
  };
}

let shared;
let dataFolder;

/**
 * Operations on a real database, with a real edge following the log and a scripted origin behind it.
 * Unless it is given, the database is shared between tests, so each gets an owner, a team and a project of its own.
 */
export async function startControlPlane({
  waitMs = 30_000,
  testClock = false,
  edge: edgeOptions = {},
  database = undefined,
} = {}) {
  if (!database) shared ??= newDatabase().then((open) => open());
  const { db } = database ?? (await shared);
  dataFolder ??= scratchFolder();
  await openLog(db);
  const log = pino({ level: "error" });
  const edges = new EdgeHub(db, { log, waitMs, readSnapshot: () => readSnapshot(db, testClock) });
  const origin = await startOrigin();

  // While `link.up` is false, messages to the edge are lost.
  const link = { up: true };
  const edge = await startEdge(
    { ...EDGE_OPTIONS, ...edgeOptions, dataFolder },
    { send: (message) => receive(message), log },
  );
  const receive = edges.connect({
    regions: EDGE_OPTIONS.regions,
    send: (message) => link.up && edge.receive(message),
  });
  await receive({ type: "replay", after: null });
  onTestFinished(() => Promise.all([edge.stop(0), origin.stop()]));

  const { dialPolicy, inspectKey, sealingKey } = EDGE_OPTIONS;
  const settings = {
    url: "http://127.0.0.1",
    edgeUrl: `http://127.0.0.1:${edge.port}`,
    testClock,
    dialPolicy,
    inspectKey,
    sealingKey,
    authSecret: "5e".repeat(32),
  };
  const services = createServices({ db, edges, log, settings, stores: openFileStores(dataFolder) });

  edges.answerCall = (call) => answerCall(services, call);

  async function newUser(name) {
    const id = newId("usr");
    await db.user.create({
      data: { id, name, username: id, email: `${id.toLowerCase()}@example.test` },
    });
    return { ...services, actor: { userId: id, name, via: "api" } };
  }

  const ctx = await newUser("Owner");
  const team = await createTeam(ctx, { slug: `team-${randomLabel(8)}` });
  const { value: project } = await createProject(ctx, {
    name: `web-${randomLabel(8)}`,
    originUrl: origin.url,
  });

  return {
    ctx,
    db,
    edges,
    link,
    origin,
    team,
    project,
    edgePort: edge.port,
    tlsPort: edge.tlsPort,
    newUser,
    async newMember(role) {
      const member = await newUser(role);
      await db.member.create({ data: { teamId: team.id, userId: member.actor.userId, role } });
      return member;
    },
    get: (path, headers = {}) =>
      send(edge.port, path, { headers: { host: project.hostnames[0], ...headers } }),
  };
}

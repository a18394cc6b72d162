import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { verifyToken } from "@/lib/control/accounts/tokens/verify-token";
import { readSnapshot } from "@/lib/control/cdn/config/edge-config";
import { MIGRATIONS, newDatabase } from "@/test/support/control-plane";
import { scratchFolder } from "@/test/support/scratch";
import { readChanges } from "../changes/change-log";
import { hashSecret } from "../ids";

const SECRET = "a_token_of_the_first_release";
const PROJECT = {
  id: "prj_1",
  teamId: "team_1",
  hostnames: [],
  domainRedirects: [],
  variables: [],
  productionDeploymentId: "dpl_1",
  answersUnknownHosts: true,
  allowCacheBypass: false,
};

/** In SQL, because today's client names columns that the first release lacks. */
const FIRST_RELEASE = [
  `"User" (id, name, username, email, "updatedAt") VALUES ('usr_1', 'Owner', 'owner', 'o@example.test', now())`,
  `"Team" (id, slug, name, "creatorId", "updatedAt") VALUES ('team_1', 'main', 'Main', 'usr_1', now())`,
  `"ApiToken" (id, "userId", name, "tokenHash", "lastFour") VALUES ('tok_1', 'usr_1', 'CI', '${hashSecret(SECRET)}', 'ease')`,
  `"Project" (id, "teamId", name, "allowCacheBypass", "updatedAt") VALUES ('prj_1', 'team_1', 'web', false, now())`,
  `"Deployment" (id, "projectId", environment, hostname, "originUrl", "creatorName")
    VALUES ('dpl_1', 'prj_1', 'production', 'one.localhost', 'http://127.0.0.1:3000', 'Owner')`,
  `"Variable" (id, "projectId", key, "sealedValue", type, targets, "updatedAt")
    VALUES ('env_1', 'prj_1', 'KEY', 'sealed', 'encrypted', '{production}', now())`,
  `"ChangeCounter" (id, epoch, sequence) VALUES (1, 'first', 1)`,
  `"Change" (sequence, payload) VALUES (1, '${JSON.stringify({ kind: "project", project: PROJECT })}')`,
];

test("what the first release stored opens, and means what it did", async () => {
  const open = await newDatabase();
  const first = scratchFolder();
  cpSync(join(MIGRATIONS, "0001_initial"), join(first, "0001_initial"), { recursive: true });
  const old = await open(first);
  for (const row of FIRST_RELEASE) await old.db.$executeRawUnsafe(`INSERT INTO ${row}`);
  await old.close();

  const { db, close } = await open();
  expect(await verifyToken(db, SECRET)).toMatchObject({ userId: "usr_1", narrowing: undefined });
  expect(await readSnapshot(db, false)).toMatchObject({
    epoch: "first",
    projects: [{ allowCacheBypass: false, cacheProfile: "vercel", variables: [{ key: "KEY" }] }],
    deployments: [{ id: "dpl_1", originUrl: "http://127.0.0.1:3000" }],
  });
  expect(await readChanges(db, { epoch: "first", sequence: 0 })).toMatchObject([
    { change: { project: PROJECT } },
  ]);
  await close();
});

import { expect, test } from "vitest";
import {
  can,
  PERMISSIONS,
  ROLES,
  TOKEN_PERMISSIONS,
} from "@/lib/control/accounts/teams/permissions";
import { findEntrances } from "./entrances";
import { NEEDS } from "./needs";
import { startWorld } from "./world";

const entrances = await findEntrances();
let world;

function needsOf({ key, caller }) {
  const listed = Object.entries(NEEDS).filter(([, keys]) => key in keys);
  if (listed.length > 0) return listed.map(([need, keys]) => ({ need, extra: keys[key] }));
  if (caller === "installation") return [{ need: "installation", extra: {} }];
  return key.startsWith("GET ") ? [{ need: "team:read", extra: {} }] : [];
}

test("every route and server action has its line in needs.ts, and every line its route or action", () => {
  expect(
    entrances
      .filter((entrance) => needsOf(entrance).length === 0)
      .map(({ key }) => `"${key}": {},`),
    "Add each of these lines to test/access/needs.ts, under the permission that it takes",
  ).toEqual([]);
  const keys = entrances.map(({ key }) => key);
  expect(keys).toEqual([...new Set(keys)]);
  expect(
    Object.values(NEEDS)
      .flatMap(Object.keys)
      .filter((key) => !keys.includes(key)),
    "Remove these from test/access/needs.ts",
  ).toEqual([]);
  expect(
    entrances
      .filter(({ caller }) => caller === "anyone")
      .map(({ key }) => key)
      .sort(),
    'The routes that are described with `caller: "anyone"` must be those under `nothing`',
  ).toEqual(
    Object.keys(NEEDS.nothing)
      .filter((key) => key.includes(" "))
      .sort(),
  );
});

/** Everyone who tries a call, and whether they should get in. */
function callersOf({ credential, takesRecord }, need) {
  const parts = need.split(" ");
  const permissions = parts.filter((part) => part in PERMISSIONS);
  const isPersonal = need === "signed-in" || need === "account";
  const isOpenToTokens = need === "signed-in" || need === "look-up";
  const outsider = { who: "outsider", credential, isAllowed: isPersonal };
  const callers = [
    { who: "nobody", isAllowed: false },
    outsider,
    ...ROLES.map((who) => ({
      who,
      credential,
      isAllowed: need !== "installation" && permissions.every((one) => can(who, one)),
    })),
  ];
  if (takesRecord)
    callers.push({ ...outsider, names: "own team" }, { ...outsider, names: "no team" });
  if (credential === "token") {
    // Several permissions go to the same roles, and only a narrowed token tells them apart.
    const owner = { who: "OWNER", credential };
    for (const without of parts) callers.push({ ...owner, without, isAllowed: isOpenToTokens });
    callers.push({ ...owner, forOtherProject: true, isAllowed: isOpenToTokens && !takesRecord });
    if (parts.every((part) => TOKEN_PERMISSIONS.includes(part)))
      callers.push({ ...owner, only: parts, isAllowed: true });
  }
  // Those who are let in go last, since they may delete what the others must be refused.
  return callers.sort((a, b) => a.isAllowed - b.isAllowed);
}

async function headersOf({ who, credential, without, only, forOtherProject }) {
  if (!credential) return {};
  if (credential === "session") return world.sessionHeaders(who);
  return world.tokenHeaders(who, {
    permissions: without ? TOKEN_PERMISSIONS.filter((one) => one !== without) : only,
    projectId: forOtherProject && world.otherProject.id,
  });
}

/** Whoever is let in names no real record of the Marketplace, and so sets no provider to work. */
function knownTo({ names }, isAllowed) {
  const teams = { "own team": world.otherTeam.id, "no team": undefined };
  return { ...world.known, ...(!isAllowed && world.guarded), ...(names && { team: teams[names] }) };
}

/** A wrong password is refused too, but for what was sent, and then `fields` says so. */
function isRefusal(error) {
  return ["forbidden", "unauthorized"].includes(error?.code) && !error.fields;
}

async function intactWorld() {
  if (!(await world?.isIntact())) world = await startWorld();
  return world;
}

/** The first caller who gets the wrong answer, in words. */
async function findFault(entrance, { need, extra }) {
  const { sample, send, members } = await entrance.prepare(await intactWorld());
  const takesRecord = members.some((name) => /^project/.test(name) || name in world.guarded);
  for (const { isAllowed, ...caller } of callersOf({ ...entrance, takesRecord }, need)) {
    if (isAllowed && !entrance.key.startsWith("GET ")) await intactWorld();
    const known = knownTo(caller, isAllowed);
    const more = typeof extra === "function" ? extra(known) : extra;
    const error = await send(await headersOf(caller), sample(known, more));
    // An outsider may be told that a real record is not there.
    const isHidden = takesRecord && caller.who === "outsider" && error?.code === "not_found";
    const isRight = isAllowed
      ? !isRefusal(error) && error?.code !== "internal_server_error"
      : isRefusal(error) || isHidden;
    if (!isRight) {
      const answer = error ? `${error.code}: ${error.message}` : "a success";
      return `${JSON.stringify(caller)} should be ${isAllowed ? "let in" : "refused"}, and got ${answer}`;
    }
  }
}

test("each lets in just whom the permission table says", { timeout: 600_000 }, async () => {
  const faults = [];
  for (const entrance of entrances) {
    for (const line of needsOf(entrance).filter(({ need }) => need !== "nothing")) {
      const fault = await findFault(entrance, line);
      if (fault) faults.push(`"${entrance.key}" under ${line.need}: ${fault}`);
    }
  }
  expect(
    faults,
    "Unless the operation is at fault, move the line in test/access/needs.ts to the permission that it takes. For bad_request, give it the input that it lacks; for not_found, add the record to world.ts",
  ).toEqual([]);
});

import { expect, test } from "vitest";
import { can, PERMISSIONS, ROLES, TOKEN_PERMISSIONS } from "@/lib/teams/permissions";
import { findEntrances } from "./entrances";
import { NEEDS } from "./needs";
import { startWorld } from "./world";

const entrances = await findEntrances();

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
function callersOf({ credential, takesProject }, need) {
  const isPersonal = need === "signed-in" || need === "account";
  const isOpenToTokens = need === "signed-in" || need === "look-up";
  const callers = [
    { who: "outsider", credential, isAllowed: isPersonal },
    ...ROLES.map((who) => ({
      who,
      credential,
      isAllowed: need in PERMISSIONS ? can(who, need) : need !== "installation",
    })),
  ];
  if (takesProject && !isPersonal)
    callers.push({ who: "outsider", credential, inOwnTeam: true, isAllowed: false });
  if (credential === "token") {
    // Several permissions go to the same roles, and only a narrowed token tells them apart.
    const owner = { who: "OWNER", credential };
    callers.push({ ...owner, without: need, isAllowed: isOpenToTokens });
    callers.push({ ...owner, forOtherProject: true, isAllowed: isOpenToTokens && !takesProject });
    if (TOKEN_PERMISSIONS.includes(need)) callers.push({ ...owner, only: need, isAllowed: true });
  }
  callers.push({ who: "nobody", isAllowed: false });
  // Those who are let in go last, since they may delete what the others must be refused.
  return callers.sort((a, b) => a.isAllowed - b.isAllowed);
}

async function headersOf(world, { who, credential, without, only, forOtherProject }) {
  if (!credential) return {};
  if (credential === "session") return world.sessionHeaders(who);
  return world.tokenHeaders(who, {
    permissions: without ? TOKEN_PERMISSIONS.filter((one) => one !== without) : only && [only],
    projectId: forOtherProject && world.otherProject.id,
  });
}

/** A wrong password is refused too, but for what was sent, and then `fields` says so. */
function isRefusal(error) {
  return ["forbidden", "unauthorized"].includes(error?.code) && !error.fields;
}

let world;

async function intactWorld() {
  if (!(await world?.isIntact())) world = await startWorld();
  return world;
}

/** The first caller who gets the wrong answer, in words. */
async function findFault(entrance, { need, extra }) {
  const { call, takesProject } = await entrance.prepare(await intactWorld());
  let hidden;
  for (const { isAllowed, ...caller } of callersOf({ ...entrance, takesProject }, need)) {
    if (isAllowed && !entrance.key.startsWith("GET ")) await intactWorld();
    const known = { ...world.known, ...(caller.inOwnTeam && { team: world.otherTeam.id }) };
    const more = typeof extra === "function" ? extra(known) : extra;
    const error = await call(await headersOf(world, caller), known, more);
    // An outsider may be told that there is no such thing, which proves something only if a member is not.
    const isHidden = !isAllowed && caller.who === "outsider" && error?.code === "not_found";
    if (isHidden && !caller.inOwnTeam) hidden = error.message;
    const isRight = isAllowed
      ? !error ||
        !(isRefusal(error) || error.code === "internal_server_error" || error.message === hidden)
      : isRefusal(error) || isHidden;
    if (!isRight) {
      const answer = error ? `${error.code}: ${error.message}` : "a success";
      return `${JSON.stringify(caller)} should be ${isAllowed ? "let in" : "refused"}, and got ${answer}`;
    }
    if (isAllowed) hidden = undefined;
  }
}

test("each lets in just whom the permission table says", { timeout: 300_000 }, async () => {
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

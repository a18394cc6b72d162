import { afterAll, expect, onTestFinished, test } from "vitest";
import { randomLabel } from "@/lib/control/base/ids";
import { findProviderUser } from "@/lib/control/marketplace/identity/tokens";
import { LIMITS } from "@/lib/protocol/limits";
import { newDatabase, startControlPlane } from "@/test/support/control-plane";
import { startMailbox } from "@/test/support/mailbox";
import { scratchFolder } from "@/test/support/scratch";
import { inviteMembers } from "../teams/invitations";
import { getUser, listTeams } from "../teams/read-teams";
import { createTeam } from "../teams/write-team";
import { createToken, listTokens } from "../tokens/manage-tokens";
import { acceptInvitation, signUp } from "./accept-invitation";
import { limitGuesses } from "./accounts";
import { checkPassword } from "./check-password";
import { beginRecovery, recoverAccount } from "./recovery";
import { writeTicket } from "./recovery-ticket";

const [RIGHTFUL, TAKER] = ["the invitee's password", "the taker's password"];
const secretIn = (text) => /secret=(\S+)/.exec(text)[1];

// Its first team must be this file's own.
const database = await (await newDatabase())();
afterAll(() => database.close());
let first;

/** An address, and three teams that may invite it: the server's first, an honest one and the taker's. */
async function start() {
  const { ctx, db, team, newUser } = await startControlPlane({ database });
  first ??= { team, actor: ctx.actor };
  const email = `${randomLabel(8)}@example.test`;
  const inviter = (owner, { id }) => ({
    id,
    async invite(settings = ctx.settings) {
      const input = { team: id, invitations: [{ email }] };
      return secretIn((await inviteMembers({ ...owner, settings }, input))[0].url);
    },
  });
  async function newTeam(name) {
    const owner = await newUser(name);
    return inviter(owner, await createTeam(owner, { slug: `t-${randomLabel(8)}` }));
  }
  const server = { ...ctx, settings: { ...ctx.settings, dataFolder: scratchFolder() } };
  return {
    ...{ ctx, db, email },
    main: inviter({ ...ctx, actor: first.actor }, first.team),
    honest: await newTeam("Honest"),
    takers: await newTeam("Taker"),
    async join(secret, password) {
      const { userId } = await signUp(ctx, { secret, name: "Guest", password, separate: true });
      return { ...ctx, actor: { userId, name: "Guest", via: "api" } };
    },
    signIn: async (password, name = email) => (await checkPassword(ctx, name, password)).id,
    teamsOf: async (person) => (await listTeams(person, {})).items.map(({ id }) => id),
    toldOf: async ({ actor }, { id }) => (await findProviderUser(db, id, actor.userId)).email,
    async recover(name, input = {}) {
      const ticket = await writeTicket(server.settings.dataFolder);
      const { url } = await beginRecovery(server, { email: name, ticket });
      return recoverAccount(server, { secret: secretIn(url), password: RIGHTFUL, ...input });
    },
  };
}

test.each(["invite, take, join", "take, invite, join", "invite, join, take"])(
  "with no mail, in the order %s, each is in their own team and neither passes for the address",
  async (order) => {
    const { email, honest, takers, join, signIn, teamsOf, toldOf } = await start();
    let [secret, invitee, taker] = [];
    for (const step of order.split(", ")) {
      if (step === "invite") secret = await honest.invite();
      else if (step === "join") invitee = await join(secret, RIGHTFUL);
      else taker = await join(await takers.invite(), TAKER);
    }
    expect([await teamsOf(invitee), await teamsOf(taker)]).toEqual([[honest.id], [takers.id]]);
    expect(await signIn(RIGHTFUL)).toBe(invitee.actor.userId);
    expect(await signIn(TAKER)).toBe(taker.actor.userId);
    expect(await toldOf(taker, takers)).not.toBe(email);
  },
);

test("the first team's invitation reserves an address, and its member keeps it", async () => {
  const { email, main, takers, join, toldOf } = await start();
  const [earlier, secret] = [await takers.invite(), await main.invite()];
  await expect(join(earlier, TAKER)).rejects.toThrow("Accept its invitation first");
  const invitee = await join(secret, RIGHTFUL);
  await expect(join(earlier, TAKER)).rejects.toThrow("has an account");
  expect(await toldOf(invitee, main)).toBe(email);
});

test.each(["the first team's link", "a mailed link"])(
  "%s wins an address back from whoever took it earlier",
  async (way) => {
    const { ctx, email, main, honest, takers, join, toldOf } = await start();
    const { letters, mail, stop } = await startMailbox();
    onTestFinished(stop);
    const taker = await join(await takers.invite(), TAKER);
    const [team, other] = way === "a mailed link" ? [honest, main] : [main, honest];
    const shown = await team.invite({ ...ctx.settings, mail });
    const invitee = await join(team === main ? shown : secretIn(letters[0].text), RIGHTFUL);

    expect(await toldOf(invitee, team)).toBe(email);
    expect(await toldOf(taker, takers)).toMatch(/@unverified\.invalid$/);
    const secret = await other.invite();
    await expect(acceptInvitation(taker, { secret })).rejects.toThrow("another account");
    await expect(join(secret, TAKER)).rejects.toThrow("has an account");
    expect(await acceptInvitation(invitee, { secret })).toMatchObject({ id: other.id });
  },
);

test("recovery does not guess between accounts, and ends the tokens of one that may have been taken", async () => {
  const { email, honest, takers, join, signIn, recover } = await start();
  const taker = await join(await takers.invite(), TAKER);
  await createToken(taker, { name: "Kept" });
  await recover(email);
  expect(await listTokens(taker)).toHaveLength(1);
  const secret = await honest.invite();
  await recover(email);
  expect(await listTokens(taker)).toEqual([]);

  const invitee = await join(secret, TAKER);
  const { id, username } = await getUser(invitee);
  await expect(recover(email)).rejects.toThrow(username);
  expect(await recover(username)).toEqual({ userId: id });
  expect(await signIn(RIGHTFUL, username)).toBe(id);
});

test("recovery lifts the lock of wrong passwords, on that account alone", async () => {
  const { db, honest, takers, join, signIn, recover } = await start();
  const people = [
    await join(await honest.invite(), "a forgotten one"),
    await join(await takers.invite(), TAKER),
  ];
  const [invitee, taker] = await Promise.all(people.map(getUser));
  // Real guesses would each cost a hash.
  for (const { id } of await db.account.findMany({
    where: { userId: { in: [invitee.id, taker.id] } },
  }))
    for (let count = 0; count < LIMITS.wrongPasswords; count++)
      await limitGuesses({ account: id }, () => Promise.reject()).catch(() => {});
  await expect(signIn("a forgotten one")).rejects.toMatchObject({ code: "rate_limited" });

  await recover(invitee.username);
  expect(await signIn(RIGHTFUL)).toBe(invitee.id);
  await expect(signIn(TAKER)).rejects.toMatchObject({ code: "rate_limited" });
});

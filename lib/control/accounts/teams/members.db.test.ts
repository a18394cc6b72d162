import { expect, onTestFinished, test } from "vitest";
import { randomLabel } from "@/lib/control/base/ids";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { startControlPlane } from "@/test/support/control-plane";
import { freePort } from "@/test/support/http";
import { startMailbox } from "@/test/support/mailbox";
import { acceptInvitation } from "../auth/accept-invitation";
import { renameAccount } from "../auth/manage-account";
import { lockTeam } from "./access";
import { changeRole, removeMember } from "./change-members";
import { inviteMembers, listInvitations, revokeInvitation } from "./invitations";
import { getUser, listMembers } from "./read-teams";
import { deleteTeam } from "./write-team";

const GONE = { code: "not_found" };
const idOf = ({ actor }) => actor.userId;

async function invite(ctx, person, role = undefined) {
  const { email } = await getUser(person);
  const [invitation] = await inviteMembers(ctx, { invitations: [{ email, role }] });
  return { ...invitation, secret: new URL(invitation.url).searchParams.get("secret") };
}

test("an invitation admits its addressee once, in its role, and is stored hashed", async () => {
  const { ctx, db, team, newUser } = await startControlPlane();
  const [guest, stranger] = [await newUser("Guest"), await newUser("Stranger")];
  const { secret, mail } = await invite(ctx, guest, "DEVELOPER");
  expect(mail).toBe("off");
  expect(JSON.stringify(await db.invitation.findMany())).not.toContain(secret);

  await expect(acceptInvitation(stranger, { secret })).rejects.toThrow("This invitation is for");
  const tries = await Promise.allSettled([1, 2].map(() => acceptInvitation(guest, { secret })));
  expect(tries.flatMap(({ value }) => value ?? [])).toMatchObject([
    { id: team.id, role: "DEVELOPER" },
  ]);
  expect(await listInvitations(ctx, {})).toEqual([]);
  await expect(invite(ctx, guest)).rejects.toMatchObject({ code: "conflict" });
});

test("a link ends when it expires, is replaced or withdrawn, or its maker loses the right", async () => {
  const { ctx, db, newUser, newMember } = await startControlPlane();
  const guest = await newUser("Guest");
  const refuses = (link) => expect(acceptInvitation(guest, link)).rejects.toMatchObject(GONE);

  const replaced = await invite(ctx, guest);
  const expired = await invite(ctx, guest);
  await refuses(replaced);
  await db.invitation.update({ where: { id: expired.id }, data: { expiresAt: new Date() } });
  await refuses(expired);

  const withdrawn = await invite(ctx, guest);
  await revokeInvitation(ctx, { id: withdrawn.id });
  await refuses(withdrawn);

  const colleague = await newMember("OWNER");
  const orphaned = await invite(colleague, guest, "OWNER");
  await changeRole(ctx, { userId: idOf(colleague), role: "MEMBER" });
  await refuses(orphaned);
});

test("one bad address invites nobody", async () => {
  const { ctx } = await startControlPlane();
  const { email } = await getUser(ctx);
  for (const bad of [email, "nobody"]) {
    const invitations = [{ email: "new@example.test" }, { email: bad }];
    await expect(inviteMembers(ctx, { invitations })).rejects.toHaveProperty("details.fields");
  }
  expect(await listInvitations(ctx, {})).toEqual([]);
});

test("a list may give names, and a refusal names each address at fault", async () => {
  const { ctx, newMember } = await startControlPlane();
  const inviteAll = (...emails) =>
    inviteMembers(ctx, { invitations: emails.map((email) => ({ email })) });
  await expect(inviteAll("one@", "good@example.test", "Two <two>")).rejects.toHaveProperty(
    "details.fields.invitations",
    "“one@” and “Two <two>” are not email addresses.",
  );
  const members = [(await getUser(ctx)).email, (await getUser(await newMember("VIEWER"))).email];
  const { message } = await inviteAll(...members).catch((error) => error);
  expect(message.match(/\S+@\S+/g).sort()).toEqual(members.sort());
  expect(await inviteAll("A Guest <Guest@example.test>", "guest@example.test")).toMatchObject([
    { email: "guest@example.test" },
  ]);
});

test("a write from an old page leaves a newer role, invitation or name as it is", async () => {
  const { ctx, newMember, newUser } = await startControlPlane();
  const refuses = (write, current) =>
    expect(write).rejects.toMatchObject({ details: { reason: "changed", current } });
  const userId = idOf(await newMember("OWNER"));
  const old = { userId, expected: { role: "VIEWER" } };
  await refuses(changeRole(ctx, { ...old, role: "MEMBER" }), { role: "OWNER" });
  await refuses(removeMember(ctx, old), { role: "OWNER" });
  await removeMember(ctx, { userId, expected: { role: "OWNER" } });

  const guest = await newUser("Guest");
  const { id, email } = await invite(ctx, guest);
  const newer = await invite(ctx, guest, "VIEWER");
  const expected = { id, email };
  await refuses(revokeInvitation(ctx, { id, expected }), { id: newer.id });
  await refuses(inviteMembers(ctx, { invitations: [{ email }], expected }), { id: newer.id });
  await revokeInvitation(ctx, { id, expected: { id: newer.id, email } });
  expect(await listInvitations(ctx, {})).toEqual([]);

  await renameAccount(ctx, { name: "Second", expected: { name: "Owner" } });
  await refuses(renameAccount(ctx, { name: "Third", expected: { name: "Owner" } }), {
    name: "Second",
  });
});

test("the link is mailed where SMTP is set, and still works when the mail fails", async () => {
  const { ctx, newUser } = await startControlPlane();
  const { letters, mail, stop } = await startMailbox();
  onTestFinished(stop);
  const through = (url) => ({ ...ctx, settings: { ...ctx.settings, mail: { ...mail, url } } });

  const guest = await newUser("Guest");
  const sent = await invite(through(mail.url), guest);
  expect(sent.mail).toBe("sent");
  expect(letters).toEqual([{ to: sent.email, text: expect.stringContaining(sent.url) }]);

  const unsent = await invite(through(`smtp://127.0.0.1:${await freePort()}`), guest);
  expect(unsent.mail).toBe("failed");
  expect(await acceptInvitation(guest, unsent)).toMatchObject({ role: "MEMBER" });
});

test("the last owner cannot go, even when two owners step down together", async () => {
  const { ctx, newMember } = await startControlPlane();
  const reader = await newMember("VIEWER");
  const self = { userId: idOf(ctx) };
  await expect(removeMember(ctx, self)).rejects.toThrow("A team needs an owner");
  await expect(changeRole(ctx, { ...self, role: "MEMBER" })).rejects.toThrow("needs an owner");

  const other = await newMember("OWNER");
  await Promise.allSettled([
    removeMember(ctx, self),
    changeRole(other, { userId: idOf(other), role: "VIEWER" }),
  ]);
  expect((await listMembers(reader, { role: "OWNER" })).items).toHaveLength(1);
});

test.runIf(process.env.TEST_DATABASE === "postgres")(
  "an owner whose request was waiting cannot undo being demoted",
  async () => {
    const { ctx, db, team, newMember } = await startControlPlane();
    const other = await newMember("OWNER");
    const userId = idOf(other);
    const waiting = () => db.$queryRaw`
      SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;
    let undoing;
    await db.$transaction(async (tx) => {
      await lockTeam(tx, team.id);
      undoing = changeRole(other, { userId, role: "OWNER" }).catch((error) => error);
      await expect.poll(waiting).toHaveLength(1);
      await tx.member.updateMany({ where: { userId }, data: { role: "VIEWER" } });
    });
    expect(await undoing).toMatchObject({ code: "forbidden" });
    expect((await listMembers(ctx, { role: "VIEWER" })).items).toMatchObject([{ userId }]);
  },
);

test("Vercel's other roles are refused", async () => {
  const { ctx } = await startControlPlane();
  for (const role of ["SECURITY", "CONTRIBUTOR", "VIEWER_FOR_PLUS"]) {
    const invitations = [{ email: "a@example.test", role }];
    await expect(inviteMembers(ctx, { invitations })).rejects.toThrow("Use one of OWNER");
  }
});

test("anyone may leave, and whoever has gone is refused at once", async () => {
  const { ctx, project, newMember } = await startControlPlane();
  const [leaver, removed] = [await newMember("VIEWER"), await newMember("MEMBER")];
  await removeMember(leaver, { userId: idOf(leaver) });
  await removeMember(ctx, { userId: idOf(removed) });
  for (const gone of [leaver, removed])
    await expect(getProject(gone, { project: project.id })).rejects.toMatchObject({
      code: "forbidden",
    });
  await expect(removeMember(ctx, { userId: randomLabel(8) })).rejects.toMatchObject(GONE);
});

test("deleting a team stops the edge serving its projects", async () => {
  const { ctx, db, team, origin, get } = await startControlPlane();
  origin.reply("/", { body: "home" });
  expect((await get("/")).body).toBe("home");
  await deleteTeam(ctx, { team: team.slug });
  expect((await get("/")).status).toBe(404);
  expect(await db.project.count({ where: { teamId: team.id } })).toBe(0);
});

test("the first team is deleted only by an owner of the team that takes its place", async () => {
  const [first, heir] = [await startControlPlane(), await startControlPlane()];
  const { ctx, db } = first;
  for (const [age, { team }] of [first, heir].entries())
    await db.team.update({ where: { id: team.id }, data: { createdAt: new Date(age) } });
  const remove = () => deleteTeam(ctx, { team: first.team.id });
  await expect(remove()).rejects.toThrow(`become an Owner of "${heir.team.slug}"`);
  await db.member.create({
    data: { teamId: heir.team.id, userId: ctx.actor.userId, role: "OWNER" },
  });
  expect((await remove()).value).toEqual({ id: first.team.id });
});

import { splitAddresses } from "@/lib/protocol/text/address-list";
import { plural } from "@/lib/protocol/text/counts";
import { ApiClient } from "../../api-client";
import { quote } from "../../command-line";
import { type CommandSpec, FORMAT_OPTION, type Invocation } from "../../invocation";
import { CliError, invalidArguments } from "../../outcome";
import { listing, table } from "../../output";
import { openTeam, readUser, type Team } from "./teams-api";

const ROLES = ["owner", "member", "developer", "billing", "viewer"];

interface Roster {
  members: { uid: string; name: string; username: string; email: string; role: string }[];
  emailInviteCodes: { id: string; email: string; role: string; expired?: true }[];
}

function readRole(text: string): string {
  if (ROLES.includes(text.toLowerCase())) return text.toUpperCase();
  throw invalidArguments(`The role must be one of ${ROLES.join(", ")}, not "${text}".`);
}

/** The team, and whoever in it has this email address, user name or id: a member, or someone invited. */
async function findPerson(invocation: Invocation, who: string) {
  const opened = await openTeam(invocation);
  const roster = await opened.api.get<Roster>(`${opened.path}/members`);
  const member = roster.members.find(
    ({ uid, username, email }) => uid === who || [username, email].includes(who.toLowerCase()),
  );
  const invitation = roster.emailInviteCodes.find(({ email }) => email === who.toLowerCase());
  return { ...opened, member, invitation };
}

function noSuchMember(invocation: Invocation, who: string, { slug }: Team): CliError {
  return new CliError("not_found", `${who} is not a member of ${slug}.`, {
    next: [invocation.suggest("teams members", "See who is")],
  });
}

const membersCommand: CommandSpec = {
  path: "teams members",
  summary: "List the team's members, and who is invited",
  options: [FORMAT_OPTION],
  examples: ["teams members --scope north"],
  async run(invocation) {
    const { api, path, team } = await openTeam(invocation);
    const { members, emailInviteCodes: invitations } = await api.get<Roster>(`${path}/members`);
    const rows = [
      ...members.map(({ email, role, name }) => [email, role.toLowerCase(), name]),
      ...invitations.map(({ email, role, expired }) => [
        email,
        role.toLowerCase(),
        expired ? "(invitation expired)" : "(invited)",
      ]),
    ];
    return {
      message: `${plural(members.length, "member")} in ${team.name}.`,
      data: { members, invitations },
      lines: listing(["Email", "Role", "Name"], rows),
    };
  },
};

const MAIL_NOTES: Record<string, string> = { sent: "mailed", failed: "the mail failed" };

const inviteCommand: CommandSpec = {
  path: "teams invite",
  summary: "Invite people to the team, and show their links",
  operands: ["[emails...]"],
  options: [["--role <role>", `${ROLES.join(", ")} (default: member)`]],
  examples: ["teams invite a@example.com b@example.com --role developer"],
  async run(invocation) {
    const [emails] = await invocation.need({
      usage: "<email>",
      question: "Whom? Give their email addresses.",
      value: invocation.operands.join(" ").trim(),
    });
    const role = readRole(invocation.text("role") ?? "member");
    const { api, path, team } = await openTeam(invocation);
    const { invitations } = await api.post<{
      invitations: { email: string; url: string; mail: string }[];
    }>(
      `${path}/members`,
      splitAddresses(emails).map((email) => ({ email, role })),
    );
    const isMailed = invitations.every(({ mail }) => mail === "sent");
    return {
      message: `Made ${plural(invitations.length, "invitation")} to ${team.name}.${isMailed ? "" : " Send each person their link."}`,
      data: { invitations },
      lines: table(invitations.map(({ email, url, mail }) => [email, url, MAIL_NOTES[mail] ?? ""])),
    };
  },
};

const joinCommand: CommandSpec = {
  path: "teams join",
  summary: "Accept an invitation",
  operands: ["[link]"],
  examples: ["teams join 'https://cdn.example.com/invitation?secret=slv_…'"],
  async run(invocation) {
    const link = await invocation.needOperand("<link>", "What is the invitation's link?");
    const secret = URL.canParse(link) ? (new URL(link).searchParams.get("secret") ?? "") : link;
    const { team } = await new ApiClient(invocation).post<{ team: Team }>(
      "/api/selvedge/invitations/accept",
      { secret },
    );
    return {
      message: `Joined ${team.name} as ${team.role.toLowerCase()}.`,
      data: { team },
      next: [invocation.suggest(`teams switch ${quote(team.slug)}`, "Work in it from now on")],
    };
  },
};

const setRoleCommand: CommandSpec = {
  path: "teams set-role",
  summary: "Change a member's role",
  operands: ["[email]", "[role]"],
  examples: ["teams set-role a@example.com viewer"],
  async run(invocation) {
    const [who, named] = await invocation.need(
      invocation.operandNeed(0, "<email>", "Whose role?"),
      invocation.operandNeed(1, "<role>", "Which role?", {
        choices: async () => ROLES.map((name) => ({ id: name, name })),
      }),
    );
    const role = readRole(named);
    const { api, path, team, member } = await findPerson(invocation, who);
    if (!member) throw noSuchMember(invocation, who, team);
    await api.patch(`${path}/members/${member.uid}`, { role });
    return {
      message: `${member.email} is now ${role.toLowerCase()} in ${team.name}.`,
      data: { member: { ...member, role } },
    };
  },
};

const removeCommand: CommandSpec = {
  path: "teams remove-member",
  summary: "Remove a member, or withdraw an invitation",
  operands: ["[email]"],
  examples: ["teams remove-member a@example.com --yes"],
  async run(invocation) {
    const who = await invocation.needOperand("<email>", "Whom?");
    await invocation.confirm(`${who} and their tokens will lose access to the team at once.`);
    const { api, path, team, member, invitation } = await findPerson(invocation, who);
    const email = (member ?? invitation)?.email;
    if (!email) throw noSuchMember(invocation, who, team);
    await api.delete(
      member ? `${path}/members/${member.uid}` : `${path}/invites/${invitation?.id}`,
    );
    return {
      message: member ? `Removed ${email} from ${team.name}.` : `Withdrew ${email}'s invitation.`,
      data: { removed: { email } },
    };
  },
};

const leaveCommand: CommandSpec = {
  path: "teams leave",
  summary: "Leave a team",
  operands: ["[slug]"],
  examples: ["teams leave north --yes"],
  async run(invocation) {
    const [slug] = await invocation.need({
      usage: "<slug>",
      question: "Which team?",
      value: invocation.operand(0) ?? invocation.text("scope"),
    });
    await invocation.confirm(`You will need a new invitation to come back to ${slug}.`);
    const api = new ApiClient(invocation);
    const { user } = await readUser(api);
    const path = `/v1/teams/${encodeURIComponent(slug)}/members/${user.id}`;
    const { id } = await api.delete<Team>(path);
    api.forgetTeam(id);
    return { message: `Left ${slug}.`, data: { left: { id } } };
  },
};

export const memberCommands = [
  membersCommand,
  inviteCommand,
  joinCommand,
  setRoleCommand,
  removeCommand,
  leaveCommand,
];

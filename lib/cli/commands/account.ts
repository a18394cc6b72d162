import { ApiClient, serverOrigin } from "../api-client";
import { type CommandSpec, FORMAT_OPTION } from "../invocation";
import { readSaved, settingsFile, teamKey, updateSaved } from "../saved-settings";
import { findTeam, readUser } from "./teams/teams-api";

const loginCommand: CommandSpec = {
  path: "login",
  summary: "Check an API token, and remember it and its server",
  examples: ["login", "login --api https://cdn.example.com --token <token>"],
  async run(invocation) {
    const origin = serverOrigin(invocation);
    const page = `${origin}/dashboard?to=tokens`;
    const [token] = await invocation.need({
      usage: "--token <token>",
      question: `Create a token at ${page} and paste it here`,
      value: invocation.text("token") ?? process.env.SELVEDGE_TOKEN,
      secret: true,
      next: invocation.open(page, "Create a token"),
    });
    const { user } = await readUser(new ApiClient(invocation, token));
    updateSaved(invocation, (saved) => {
      saved.api = origin;
      saved.tokens[origin] = token.trim();
    });
    const file = settingsFile(invocation);
    return {
      message: `Logged in to ${origin} as ${user.name} <${user.email}>.`,
      data: { user, api: origin, file },
      lines: [`  The token is saved in ${file}`],
    };
  },
};

const logoutCommand: CommandSpec = {
  path: "logout",
  summary: "Forget the saved token, which stays valid until it is revoked",
  examples: ["logout"],
  async run(invocation) {
    const origin = serverOrigin(invocation);
    const token = readSaved(invocation).tokens[origin];
    if (!token) return { message: `No token is saved for ${origin}.`, data: { api: origin } };
    updateSaved(invocation, ({ tokens, teams }) => {
      delete teams[teamKey(origin, token)];
      delete tokens[origin];
    });
    return { message: `Logged out of ${origin}.`, data: { api: origin } };
  },
};

const whoamiCommand: CommandSpec = {
  path: "whoami",
  summary: "Show who the token stands for, and in which team",
  options: [FORMAT_OPTION],
  examples: ["whoami"],
  async run(invocation) {
    const api = new ApiClient(invocation);
    const { user, defaultTeamId } = await readUser(api);
    const chosen = api.team ?? defaultTeamId;
    const team = chosen ? await findTeam(api, chosen) : null;
    return {
      message: `${user.name} <${user.email}>`,
      data: { user, team },
      lines: team ? [`  ${team.role.toLowerCase()} in ${team.name} (${team.slug})`] : [],
    };
  },
};

export const accountCommands = [loginCommand, logoutCommand, whoamiCommand];

import { ApiClient } from "../../api-client";
import { quote } from "../../command-line";
import { type CommandSpec, FORMAT_OPTION, type Invocation } from "../../invocation";
import { CliError } from "../../outcome";
import { listResult } from "../../output";
import { currentTeam, findTeam, openTeam, type Team, toTeam, type VercelTeam } from "./teams-api";

async function readTeams(api: ApiClient): Promise<Team[]> {
  return (await api.get<{ teams: VercelTeam[] }>("/v2/teams")).teams.map(toTeam);
}

function withAnotherSlug(invocation: Invocation) {
  return (error: unknown): never => {
    if (error instanceof CliError && error.reason === "slug_unavailable")
      error.extra.next = [invocation.retry(["--slug <slug>"], "Choose another slug")];
    throw error;
  };
}

const listCommand: CommandSpec = {
  path: "teams list",
  aliases: ["ls"],
  summary: "List your teams",
  options: [FORMAT_OPTION],
  examples: ["teams ls"],
  async run(invocation) {
    const api = new ApiClient(invocation);
    const [all, chosen] = await Promise.all([readTeams(api), currentTeam(api)]);
    const teams = all.map((team) => ({
      ...team,
      current: team.id === chosen || team.slug === chosen,
    }));
    const rows = teams.map(({ slug, name, role, current }) => [
      slug,
      name,
      role.toLowerCase(),
      current ? "current" : "",
    ]);
    return listResult("team", { teams }, ["Slug", "Name", "Role", ""], rows);
  },
};

const addCommand: CommandSpec = {
  path: "teams add",
  aliases: ["create"],
  summary: "Create a team, with you as its owner",
  options: [
    ["--slug <slug>", "its name in URLs and for --scope"],
    ["--name <name>", "its name for people"],
  ],
  examples: ["teams add --slug north --name 'North Studio'"],
  async run(invocation) {
    const [slug, name] = await invocation.need(
      invocation.optionNeed("slug", "--slug <slug>", "What is its slug, for URLs and --scope?"),
      invocation.optionNeed("name", "--name <name>", "What is it called?"),
    );
    const team = await new ApiClient(invocation)
      .post<VercelTeam>("/v1/teams", { slug, name })
      .then(toTeam, withAnotherSlug(invocation));
    return {
      message: `Created ${team.name} (${team.slug}).`,
      data: { team },
      next: [
        invocation.suggest(`teams invite <email> --scope ${quote(slug)}`, "Invite someone"),
        invocation.suggest(`teams switch ${quote(slug)}`, "Work in it from now on"),
      ],
    };
  },
};

const switchCommand: CommandSpec = {
  path: "teams switch",
  aliases: ["change"],
  summary: "Choose the team that commands act on when there is no --scope",
  operands: ["[slug]"],
  examples: ["teams switch", "teams switch north"],
  async run(invocation) {
    const slug = await invocation.needOperand("<slug>", "Which team?", {
      choices: async () => readTeams(new ApiClient(invocation)),
      next: invocation.suggest("teams ls", "See your teams"),
    });
    const api = new ApiClient(invocation);
    const team = await findTeam(api, slug);
    api.saveTeam(team.id);
    return { message: `Commands now act on ${team.name} (${team.slug}).`, data: { team } };
  },
};

const renameCommand: CommandSpec = {
  path: "teams rename",
  aliases: ["update"],
  summary: "Change the team's name or slug",
  options: [
    ["--name <name>", "its new name"],
    ["--slug <slug>", "its new slug, which changes its links and its --scope"],
  ],
  examples: ["teams rename --name 'North Studio'", "teams rename --slug north --scope main"],
  async run(invocation) {
    const [slug, given] = [invocation.text("slug"), invocation.text("name")];
    const [name] = slug
      ? [given]
      : await invocation.need({ usage: "--name <name>", question: "To what?", value: given });
    const { api, path } = await openTeam(invocation);
    const team = await api
      .patch<VercelTeam>(path, { name, slug })
      .then(toTeam, withAnotherSlug(invocation));
    return { message: `The team is now ${team.name} (${team.slug}).`, data: { team } };
  },
};

const deleteCommand: CommandSpec = {
  path: "teams delete",
  summary: "Delete a team and all of its projects",
  operands: ["[slug]"],
  examples: ["teams delete north --yes"],
  async run(invocation) {
    const slug = await invocation.needOperand("<slug>", "Which team?");
    await invocation.confirm(`This deletes ${slug} and all of its projects, for good.`);
    const api = new ApiClient(invocation);
    const { id } = await api.delete<Team>(`/v1/teams/${encodeURIComponent(slug)}`);
    api.forgetTeam(id);
    return { message: `Deleted ${slug}.`, data: { removed: { id }, pending: api.pending } };
  },
};

export const teamCommands = [listCommand, addCommand, switchCommand, renameCommand, deleteCommand];

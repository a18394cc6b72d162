import { mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { CACHE_PROFILES, type CacheProfile } from "@/lib/protocol/cache/profiles";
import type { ChosenSettings } from "@/lib/protocol/cache/settings";
import { errorMessage } from "@/lib/protocol/errors";
import type { OriginHost } from "@/lib/protocol/log/sites";
import { describeProtection, type ProtectionSettings } from "@/lib/protocol/protection/names";
import { ApiClient } from "../api-client";
import { quote } from "../command-line";
import { type CommandSpec, FORMAT_OPTION, type Invocation } from "../invocation";
import { CliError } from "../outcome";
import { listResult, table } from "../output";
import { defaultProject, linkFile, openProject } from "../select-project";
import { type Deployment, describeSource } from "./deployments";
import { PROTECTION_OPTIONS, readProtectionFlags } from "./protection";
import { readSettingFlags, SETTING_OPTIONS } from "./setting-flags";

interface Project extends ChosenSettings, ProtectionSettings {
  id: string;
  name: string;
  url: string;
  hostnames: string[];
  allowCacheBypass: boolean;
  redirectToHttps: boolean;
  cacheProfile: CacheProfile;
  originHost: OriginHost;
  shieldRegion: string | null;
  production: Deployment | null;
}

const PROFILE_HELP = "the cache profile: vercel, or standard for RFC 9111";
const ORIGIN_HOSTS: OriginHost[] = ["origin", "visitor"];
const ORIGIN_HOST_HELP = "whose name the origin gets in Host: origin or visitor";

function nameNeed(invocation: Invocation) {
  return invocation.operandNeed(0, "<name>", "Which project?");
}

async function describeProject(api: ApiClient, path: string) {
  const { pending } = api;
  const { project } = await api.get<{ project: Project }>(path);
  // It brings zod with it, which would slow the start of every command.
  const { describeSettings } = await import("@/lib/protocol/cache/settings");
  const lines = table([
    ["Id", project.id],
    ["Domains", project.hostnames.join(", ")],
    ["Serves", project.production ? describeSource(project.production) : "no deployment"],
    ["Cache profile", project.cacheProfile],
    ["Origin host", project.originHost],
    ["Redirect to HTTPS", project.redirectToHttps ? "on" : "off"],
    ["Shield", project.shieldRegion ?? "off"],
    ["Cache bypass", project.allowCacheBypass ? "allowed" : "refused"],
    ...Object.entries(describeSettings(project)),
    ...Object.entries(describeProtection(project)),
  ]);
  return { message: `${project.name} at ${project.url}`, data: { project, pending }, lines };
}

async function updateProject(invocation: Invocation, json: object, name = invocation.operand(0)) {
  const { api, project } = await openProject(invocation, "/v9", name);
  const { id } = await api.patch<Project>(project, json);
  return describeProject(api, `/api/selvedge/projects/${id}`);
}

const linkCommand: CommandSpec = {
  path: "link",
  summary: "Tie this folder to a project, for this CLI and for Vercel's",
  examples: ["link", "link --project shop --scope acme"],
  async run(invocation) {
    const api = new ApiClient(invocation);
    const named = invocation.text("project") ?? (await defaultProject(invocation, api));
    const { id, name, accountId } = await api.get<Record<"id" | "name" | "accountId", string>>(
      `/v9/projects/${encodeURIComponent(named)}`,
    );
    const file = linkFile(invocation);
    const earlier = await readFile(file, "utf8").catch(() => undefined);
    // It may be the folder's link to Vercel itself.
    if (earlier !== undefined && !earlier.includes(`"${id}"`))
      await invocation.confirm(`This replaces the link to another project in ${file}.`);

    const link = { projectId: id, orgId: accountId, projectName: name };
    try {
      await mkdir(dirname(file), { recursive: true });
      await writeFile(file, `${JSON.stringify(link, null, 2)}\n`);
    } catch (error) {
      throw new CliError("write_failed", `Could not save ${file}: ${errorMessage(error)}`);
    }
    return { message: `Linked to ${name}, in ${file}.`, data: { ...link, file } };
  },
};

export const projectCommands: CommandSpec[] = [
  {
    path: "project list",
    aliases: ["ls"],
    summary: "List the team's projects",
    options: [FORMAT_OPTION],
    examples: ["project ls", "project ls --scope acme --json"],
    async run(invocation) {
      const { projects } = await new ApiClient(invocation).get<{ projects: Project[] }>(
        "/api/selvedge/projects",
      );
      const rows = projects.map(({ name, url, production }) => [
        name,
        url,
        production ? describeSource(production) : "no deployment",
      ]);
      return listResult("project", { projects }, ["Name", "URL", "Serves"], rows);
    },
  },
  {
    path: "project add",
    summary: "Create a project",
    operands: ["[name]"],
    options: [
      ["--origin <url>", "the site to stand in front of"],
      ["--origin-host <whose>", ORIGIN_HOST_HELP],
      ["--profile <name>", PROFILE_HELP],
    ],
    examples: ["project add blog --origin http://localhost:3000"],
    async run(invocation) {
      const cacheProfile = invocation.choice("profile", CACHE_PROFILES);
      const originHost = invocation.choice("originHost", ORIGIN_HOSTS);
      const name = await invocation.needOperand("<name>", "What is the project called?");
      const api = new ApiClient(invocation);
      const json = { name, originUrl: invocation.text("origin"), cacheProfile, originHost };
      const { project } = await api.post<{ project: Project }>("/api/selvedge/projects", json);
      const deploy = invocation.suggest(
        `deploy --origin <url> --prod --project ${quote(project.name)}`,
        "Give it an origin",
      );
      return {
        message: `Created ${project.name} at ${project.url}`,
        data: { project, pending: api.pending },
        next: project.production ? [] : [deploy],
      };
    },
  },
  {
    path: "project inspect",
    summary: "Show a project's settings",
    operands: ["[name]"],
    examples: ["project inspect blog"],
    async run(invocation) {
      const name = invocation.operand(0);
      const { api, project } = await openProject(invocation, "/api/selvedge", name);
      return describeProject(api, project);
    },
  },
  {
    path: "project rename",
    summary: "Rename a project, whose site keeps its address",
    operands: ["[name]", "[new-name]"],
    examples: ["project rename blog journal"],
    async run(invocation) {
      const [project, name] = await invocation.need(
        nameNeed(invocation),
        invocation.operandNeed(1, "<new-name>", "To what?"),
      );
      return updateProject(invocation, { name }, project);
    },
  },
  {
    path: "project update",
    summary: "Change a project's settings",
    operands: ["[name]"],
    options: [
      ["--cache-bypass <state>", "on or off: whether a visitor may skip the cache"],
      ["--profile <name>", PROFILE_HELP],
      ["--origin-host <whose>", ORIGIN_HOST_HELP],
      ["--redirect-to-https <state>", "on or off: whether plain HTTP is redirected to HTTPS"],
      ["--shield <region>", "the region through which the others fetch, or off"],
      ...SETTING_OPTIONS,
      ...PROTECTION_OPTIONS,
    ],
    examples: [
      "project update blog --cache-bypass off",
      "project update blog --profile standard",
      "project update blog --origin-host visitor",
      "project update blog --shield iad1",
      "project update blog --sso-protection preview",
    ],
    async run(invocation) {
      const cacheProfile = invocation.choice("profile", CACHE_PROFILES);
      const bypass = invocation.choice("cacheBypass", ["on", "off"]);
      const shield = invocation.text("shield");
      const originHost = invocation.choice("originHost", ORIGIN_HOSTS);
      const redirect = invocation.choice("redirectToHttps", ["on", "off"]);
      const others = {
        redirectToHttps: redirect && redirect === "on",
        cacheProfile,
        originHost,
        shieldRegion: shield === "off" ? null : shield,
        ...readSettingFlags(invocation),
        ...readProtectionFlags(invocation),
      };
      if (Object.values(others).some((value) => value !== undefined) && !bypass)
        return updateProject(invocation, others);
      const [state] = await invocation.need({
        usage: "--cache-bypass <state>",
        question: "May a visitor skip the cache?",
        value: bypass,
        choices: async () => ["on", "off"].map((name) => ({ id: name, name })),
      });
      return updateProject(invocation, { allowCacheBypass: state === "on", ...others });
    },
  },
  {
    path: "project remove",
    aliases: ["rm"],
    summary: "Delete a project, which the edge stops serving",
    operands: ["[name]"],
    examples: ["project rm blog --yes"],
    async run(invocation) {
      const [name] = await invocation.need(nameNeed(invocation));
      await invocation.confirm(`This deletes ${name} and its deployments, for good.`);
      const api = new ApiClient(invocation);
      await api.delete(`/v9/projects/${encodeURIComponent(name)}`);
      return { message: `Deleted ${name}.`, data: { removed: { name }, pending: api.pending } };
    },
  },
  linkCommand,
];

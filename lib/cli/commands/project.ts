import { ApiClient } from "../api-client";
import { quote } from "../command-line";
import type { CommandSpec } from "../invocation";
import { table } from "../output";
import { type Deployment, describeSource } from "./deployments";

interface Project {
  id: string;
  name: string;
  url: string;
  production: Deployment | null;
}

export const projectCommands: CommandSpec[] = [
  {
    path: "project list",
    aliases: ["ls"],
    summary: "List the team's projects",
    examples: ["project ls", "project ls --scope acme --json"],
    async run(invocation) {
      const { projects } = await new ApiClient(invocation).request<{ projects: Project[] }>(
        "GET",
        "/api/selvedge/projects",
      );
      const rows = projects.map(({ name, url, production }) => [
        name,
        url,
        production ? describeSource(production) : "no deployment",
      ]);
      return {
        message: projects.length === 1 ? "1 project." : `${projects.length} projects.`,
        data: { projects },
        lines: rows.length > 0 ? table([["Name", "URL", "Serves"], ...rows]) : [],
      };
    },
  },
  {
    path: "project add",
    summary: "Create a project",
    operands: ["[name]"],
    options: [["--origin <url>", "the site to stand in front of"]],
    examples: ["project add blog --origin http://localhost:3000"],
    async run(invocation) {
      const [name] = await invocation.need({
        usage: "<name>",
        question: "What is the project called?",
        value: invocation.operand(0),
      });
      const api = new ApiClient(invocation);
      const json = { name, originUrl: invocation.text("origin") };
      const { project } = await api.request<{ project: Project }>(
        "POST",
        "/api/selvedge/projects",
        { json },
      );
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
];

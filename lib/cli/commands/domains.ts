import { plural } from "@/lib/protocol/text/counts";
import type { CommandSpec, Invocation } from "../invocation";
import { table } from "../output";
import { openProject } from "../select-project";

interface Domain {
  name: string;
  redirect: string | null;
  redirectStatusCode: number | null;
}

function needName(invocation: Invocation): Promise<string> {
  return invocation.needOperand("<domain>", "Which domain?");
}

function describe({ redirect, redirectStatusCode }: Domain): string {
  return redirect ? `redirects to ${redirect} (${redirectStatusCode})` : "serves production";
}

export const domainCommands: CommandSpec[] = [
  {
    path: "domains list",
    aliases: ["ls"],
    summary: "List the project's domains",
    examples: ["domains ls"],
    async run(invocation) {
      const { api, project } = await openProject(invocation, "/v9");
      const { domains } = await api.get<{ domains: Domain[] }>(`${project}/domains`);
      return {
        message: `${plural(domains.length, "domain")}.`,
        data: { domains },
        lines: table(domains.map((domain) => [domain.name, describe(domain)])),
      };
    },
  },
  {
    path: "domains add",
    summary: "Make the edge answer for a domain",
    operands: ["[domain]", "[project]"],
    options: [
      ["--redirect <domain>", "send its visitors to another of the project's domains"],
      ["--status <code>", "the redirect's status: 301, 302, 307 or 308 (default: 307)"],
    ],
    examples: [
      "domains add example.com",
      "domains add www.example.com --redirect example.com --status 308",
    ],
    async run(invocation) {
      const name = await needName(invocation);
      const status = invocation.choice("status", ["301", "302", "307", "308"]);
      const json = {
        name,
        redirect: invocation.text("redirect"),
        redirectStatusCode: status && Number(status),
      };
      const { api, project } = await openProject(invocation, "/v9", invocation.operand(1));
      const domain = await api.post<Domain>(`${project}/domains`, json);
      return {
        message: `${domain.name} ${describe(domain)}. Point its DNS record at the edge.`,
        data: { domain, pending: api.pending },
      };
    },
  },
  {
    path: "domains remove",
    aliases: ["rm"],
    summary: "Take a domain away from the project",
    operands: ["[domain]"],
    examples: ["domains rm www.example.com --yes"],
    async run(invocation) {
      const name = await needName(invocation);
      await invocation.confirm(`${name} will stop serving the project at once.`);
      const { api, project } = await openProject(invocation, "/v9");
      await api.delete(`${project}/domains/${encodeURIComponent(name)}`);
      return { message: `Removed ${name}.`, data: { removed: { name }, pending: api.pending } };
    },
  },
];

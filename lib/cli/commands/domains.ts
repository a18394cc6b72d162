import { type DomainTarget, describeDeadEnd, describeTarget } from "@/lib/protocol/api/domains";
import { plural } from "@/lib/protocol/text/counts";
import { quote } from "../command-line";
import type { CommandSpec, Invocation, OptionSpec } from "../invocation";
import { CliError, invalidArguments, type Success } from "../outcome";
import { table } from "../output";
import { openProject } from "../select-project";

interface Domain extends DomainTarget {
  name: string;
  projectId: string;
  deployment: object | null;
  verified: boolean;
  verification?: { type: string; domain: string; value: string }[];
}

interface DnsCheck {
  status: string;
  message: string;
  wanted: { type: string; name: string; value: string }[];
}

const TARGET_OPTIONS: OptionSpec[] = [
  ["--redirect <domain>", "send its visitors to another of the project's domains"],
  ["--status <code>", "the redirect's status: 301, 302, 307 or 308 (default: 307)"],
  ["--branch <name>", "serve the latest preview that was deployed with this branch"],
  ["--deployment <deployment>", "serve this one deployment, by its id or URL"],
];

function readTarget(invocation: Invocation) {
  const status = invocation.choice("status", ["301", "302", "307", "308"]);
  return {
    redirect: invocation.text("redirect"),
    redirectStatusCode: status && Number(status),
    gitBranch: invocation.text("branch"),
    deploymentId: invocation.text("deployment"),
  };
}

function needName(invocation: Invocation): Promise<string> {
  return invocation.needOperand("<domain>", "Which domain?");
}

async function openDomain(invocation: Invocation, name: string) {
  const { api, project } = await openProject(invocation, "/v9");
  return { api, path: `${project}/domains/${encodeURIComponent(name)}` };
}

function describe(domain: Domain): string {
  if (!domain.verified) return "is not served until it is verified.";
  return `${describeTarget(domain)}. ${describeDeadEnd(domain) ?? ""}`.trim();
}

/** What a domain does, and the records that are still to be set. */
function report(invocation: Invocation, domain: Domain, data: object, dns?: DnsCheck): Success {
  const { name, projectId, verified, verification = [] } = domain;
  const records = [
    ...verification.map((record) => [record.type, record.domain, record.value]),
    ...(dns && dns.status !== "here" ? dns.wanted : []).map((one) => [
      one.type,
      one.name,
      one.value,
    ]),
  ];
  const suggest = (verb: string, when: string) =>
    invocation.suggest(`domains ${verb} ${quote(name)} --project ${projectId}`, when);
  return {
    message: [name, describe(domain), dns?.message].filter(Boolean).join(" "),
    data: { domain, ...data },
    lines: records.length > 0 ? ["  Set in DNS:", ...table(records)] : [],
    next: [
      ...(verified ? [] : [suggest("verify", "Once the TXT record is set")]),
      ...(dns ? [] : [suggest("inspect", "See whether DNS points here")]),
    ],
  };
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
        lines: table(domains.map((domain) => [domain.name, describe(domain).replace(/\.$/, "")])),
      };
    },
  },
  {
    path: "domains add",
    summary: "Make the edge answer for a domain, or for all names under a wildcard",
    operands: ["[domain]", "[project]"],
    options: [...TARGET_OPTIONS, ["--claim", "ask for a name that another team has, with proof"]],
    examples: [
      "domains add example.com",
      "domains add www.example.com --redirect example.com --status 308",
      "domains add '*.example.com'",
      "domains add staging.example.com --branch staging",
    ],
    async run(invocation) {
      const claim = invocation.flag("claim") || undefined;
      const json = { name: await needName(invocation), claim, ...readTarget(invocation) };
      const { api, project } = await openProject(invocation, "/v9", invocation.operand(1));
      const domain = await api.post<Domain>(`${project}/domains`, json);
      return report(invocation, domain, { pending: api.pending });
    },
  },
  {
    path: "domains update",
    summary: "Change where a domain leads",
    operands: ["[domain]"],
    options: [...TARGET_OPTIONS, ["--prod", "serve the production deployment"]],
    examples: [
      "domains update staging.example.com --branch next",
      "domains update www.example.com --prod",
    ],
    async run(invocation) {
      const name = await needName(invocation);
      const target = readTarget(invocation);
      const hasTarget = Object.values(target).some((value) => value !== undefined);
      if (hasTarget && invocation.flag("prod"))
        throw invalidArguments("--prod goes with no redirect, branch or deployment.");
      if (!hasTarget && !invocation.flag("prod")) {
        const message = "Say where it leads: --prod, --redirect, --branch or --deployment.";
        throw new CliError("missing_arguments", message, {
          next: [invocation.retry(["--prod"], "Serve production")],
        });
      }
      const json = hasTarget ? target : { redirect: null, gitBranch: null, deploymentId: null };
      const { api, path } = await openDomain(invocation, name);
      const domain = await api.request<Domain>("PATCH", path, { json });
      return report(invocation, domain, { pending: api.pending });
    },
  },
  {
    path: "domains inspect",
    summary: "Say where a domain leads, whether DNS points here, and which records to set",
    operands: ["[domain]"],
    examples: ["domains inspect example.com"],
    async run(invocation) {
      const { api, path } = await openDomain(invocation, await needName(invocation));
      const domain = await api.get<Domain>(path);
      const { dns } = await api.get<{ dns: DnsCheck }>(
        `/v6/domains/${encodeURIComponent(domain.name)}/config`,
        { projectIdOrName: domain.projectId },
      );
      return report(invocation, domain, { dns }, dns);
    },
  },
  {
    path: "domains verify",
    summary: "Serve a domain that overlaps another team's, once its TXT record is set",
    operands: ["[domain]"],
    examples: ["domains verify example.com"],
    async run(invocation) {
      const { api, path } = await openDomain(invocation, await needName(invocation));
      const domain = await api.post<Domain>(`${path}/verify`, {});
      return report(invocation, domain, { pending: api.pending });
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
      const { api, path } = await openDomain(invocation, name);
      await api.delete(path);
      return { message: `Removed ${name}.`, data: { removed: { name }, pending: api.pending } };
    },
  },
];

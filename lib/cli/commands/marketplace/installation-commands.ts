import { plural } from "@/lib/protocol/text/counts";
import { quote } from "../../command-line";
import { type CommandSpec, FORMAT_OPTION, type OptionSpec } from "../../invocation";
import { CliError, invalidArguments } from "../../outcome";
import { listing, listResult } from "../../output";
import { linkedProject } from "../../select-project";
import { at, installedNeed, MarketplaceApi } from "./marketplace-api";
import type { Installation } from "./shapes";

const ONLY_OPTION: OptionSpec = ["-i, --integration <slug>", "only this integration's"];

const installationsCommand: CommandSpec = {
  path: "integration installations",
  aliases: ["installation"],
  summary: "List what the team has installed",
  options: [ONLY_OPTION, FORMAT_OPTION],
  examples: ["integration installations"],
  async run(invocation) {
    const api = new MarketplaceApi(invocation);
    const installations = await api.installations(invocation.text("integration"));
    const rows = installations.map(({ id, integration, state, disabled, ...rest }) => [
      integration.slug,
      id,
      disabled ? "disabled" : state,
      rest.billingPlan?.name ?? "by resource",
      String(rest.resourceCount),
    ]);
    const headings = ["Integration", "Id", "State", "Plan", "Resources"];
    return listResult("installation", { installations }, headings, rows);
  },
};

const listCommand: CommandSpec = {
  path: "integration list",
  aliases: ["ls"],
  summary: "List the resources of the named or linked project, or else all of the team's",
  operands: ["[project]"],
  options: [
    ONLY_OPTION,
    ["-a, --all", "all of the team's, even in a linked folder"],
    FORMAT_OPTION,
  ],
  examples: ["integration ls", "integration ls shop --integration bobbin"],
  async run(invocation) {
    const named = invocation.flag("all")
      ? undefined
      : (invocation.operand(0) ?? invocation.text("project") ?? (await linkedProject(invocation)));
    const api = new MarketplaceApi(invocation);
    const project = named
      ? await api.get<{ id: string; name: string }>(`/v9/projects/${encodeURIComponent(named)}`)
      : undefined;
    const resources = (await api.resources(invocation.text("integration"))).filter(
      ({ connections }) =>
        !project || connections.some(({ projectId }) => projectId === project.id),
    );
    const rows = resources.map(({ name, status, integration, product, ...rest }) => [
      name,
      status,
      `${integration.slug}/${product.slug}`,
      rest.billingPlan?.name ?? "",
      rest.connections.map(({ projectName }) => projectName).join(", "),
    ]);
    return {
      message: `${plural(resources.length, "resource")}${project ? ` in ${project.name}` : ""}.`,
      data: { resources },
      lines: listing(["Name", "Status", "Product", "Plan", "Projects"], rows),
    };
  },
};

const openCommand: CommandSpec = {
  path: "integration open",
  summary: "Print the link that signs you in to a provider's own site",
  operands: ["[integration]", "[resource]"],
  options: [
    ["--import <product>", "instead, the link that brings a resource you already have there"],
    FORMAT_OPTION,
  ],
  examples: ["integration open bobbin", "integration open bobbin sessions"],
  async run(invocation) {
    const [named] = await invocation.need(installedNeed(invocation));
    const api = new MarketplaceApi(invocation);
    const { id, integration } = await api.get<Installation>(at`/installations/${named}`);
    const [resourceName, product] = [invocation.operand(1), invocation.text("import")];
    const resource = resourceName ? await api.resource(resourceName) : undefined;
    if (resource && resource.installationId !== id)
      throw new CliError("not_found", `${resource.name} is not a resource of ${integration.name}.`);
    // The link holds no secret: the browser's own session signs the person in.
    const url = new URL(
      `/sso/${product ? "import" : `integrations/${integration.slug}`}/${id}`,
      api.url,
    );
    if (product) url.searchParams.set("product", product);
    else if (resource) url.searchParams.set("resource_id", resource.partnerId);
    return {
      message: `${resource?.name ?? integration.name} is at ${url}`,
      data: { url },
      next: [invocation.open(url.href, "Open it in the browser")],
    };
  },
};

const updateCommand: CommandSpec = {
  path: "integration update",
  summary: "Change the plan of a whole installation, or disable it",
  operands: ["[integration]"],
  options: [
    ["-p, --plan <plan>", "the new plan's id"],
    ["--disable", "refuse the provider's calls"],
    ["--enable", "accept them again"],
    FORMAT_OPTION,
  ],
  examples: ["integration update acme --plan team", "integration update bobbin --disable"],
  async run(invocation) {
    const [disable, enable] = [invocation.flag("disable"), invocation.flag("enable")];
    if (disable && enable) throw invalidArguments("Give either --disable or --enable.");
    const disabled = enable ? false : disable;
    const plan = invocation.optionNeed("plan", "--plan <plan>", "Which plan?");
    const [named, billingPlanId = plan.value] = await invocation.need(
      installedNeed(invocation),
      ...(disabled === undefined ? [plan] : []),
    );
    const json = { billingPlanId, disabled };
    const api = new MarketplaceApi(invocation);
    const installation = await api.patch<Installation>(at`/installations/${named}`, json);
    const { integration, billingPlan } = installation;
    const state = installation.disabled ? "disabled" : "enabled";
    return {
      message: `${integration.name} is ${state}${billingPlan ? `, on the plan ${billingPlan.name}` : ""}.`,
      data: { installation },
    };
  },
};

const removeCommand: CommandSpec = {
  path: "integration remove",
  aliases: ["rm", "uninstall"],
  summary: "Uninstall an integration that has no resources left",
  operands: ["[integration]"],
  options: [["--force", "go ahead although the provider fails or refuses"], FORMAT_OPTION],
  examples: ["integration remove bobbin --yes"],
  async run(invocation) {
    const [named] = await invocation.need(installedNeed(invocation));
    await invocation.confirm(`This uninstalls ${named}.`);
    const api = new MarketplaceApi(invocation);
    const resources = await api.resources(named);
    if (resources.length > 0) {
      const message = `It still has ${plural(resources.length, "resource")}. Remove them first.`;
      throw new CliError("has_resources", message, {
        // The provider may have chosen the name, which must not pass for a flag.
        next: resources.map(({ id, name }) =>
          invocation.suggest(
            `integration-resource remove ${name.startsWith("-") ? id : quote(name)}`,
            `Delete ${name}`,
          ),
        ),
      });
    }
    const force = invocation.flag("force");
    const installation = await api.delete<Installation>(at`/installations/${named}`, { force });
    const waits = installation.state === "removed" ? "" : " It may yet send its last invoices.";
    return {
      message: `Uninstalled ${installation.integration.name}.${waits}`,
      data: { installation },
    };
  },
};

export const installationCommands = [
  listCommand,
  installationsCommand,
  openCommand,
  updateCommand,
  removeCommand,
];

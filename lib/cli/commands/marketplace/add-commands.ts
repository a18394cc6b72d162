import { randomBytes } from "node:crypto";
import { errorMessage } from "@/lib/protocol/errors";
import { envFile, fetchEnvironment } from "../../app/fetch-environment";
import { quote } from "../../command-line";
import { type CommandSpec, FORMAT_OPTION, type Invocation } from "../../invocation";
import { CliError, type Success } from "../../outcome";
import { linkedProject } from "../../select-project";
import { chooseProduct, fetchPlans, needListing } from "./browse-commands";
import { at, CONNECT_OPTIONS, connect, MarketplaceApi, readConnection } from "./marketplace-api";
import {
  completeSettings,
  METADATA_OPTION,
  readPairs,
  requireKnown,
  typedSettings,
} from "./settings";
import type { Installation, Listing, Plan, Resource } from "./shapes";

async function findListing(api: MarketplaceApi, integration: string) {
  const listed = await api.get<Listing>(at`/integrations/${integration}/listing`);
  const installed = (await api.installations(listed.id)).find(({ state }) => state === "active");
  return { listed, installed };
}

async function install(
  invocation: Invocation,
  api: MarketplaceApi,
  listed: Listing,
  pairs: Record<string, string>,
): Promise<Installation> {
  const policies = Object.entries({ eula: listed.eulaUrl, privacy: listed.privacyUrl }).filter(
    ([, url]) => url,
  );
  const accepts = policies.map(([, url]) => url).join(" and ");
  await invocation.confirm(
    `This installs ${listed.name}, which learns your name and email address${accepts && `, and accepts ${accepts}`}.`,
  );
  const now = new Date().toISOString();
  const json = {
    integration: listed.id,
    acceptedPolicies: Object.fromEntries([["toc"], ...policies].map(([key]) => [key, now])),
    metadata: typedSettings(listed.metadataSchema, pairs),
  };
  return api.post(at`/installations`, json);
}

/** Prompts for a plan. A script gets the first free plan, and must name any other. */
async function choosePlan(invocation: Invocation, offered: Plan[]): Promise<string | undefined> {
  const usable = offered.filter(({ disabled }) => !disabled);
  const hasFree = usable.some(
    (plan) => plan.type === "subscription" && !plan.paymentMethodRequired,
  );
  if (usable.length === 0 || (hasFree && !invocation.interactive)) return undefined;
  const [id] = await invocation.need({
    usage: "--plan <plan>",
    question: "Which plan?",
    value: undefined,
    next: invocation.suggest(
      ["integration plans", ...invocation.operands.map(quote)].join(" "),
      `None of its plans is free with these settings: ${usable.map((plan) => plan.id).join(", ")}`,
    ),
    choices: async () =>
      usable.map((plan) => ({
        id: plan.id,
        name: [...new Set([plan.name, plan.cost || plan.name])].join(", "),
      })),
  });
  return id;
}

/** Connects a new resource. A failure must not suggest running `add` again, which would make a second one. */
async function connectNew(
  invocation: Invocation,
  api: MarketplaceApi,
  resource: Resource,
  project: string,
): Promise<void> {
  try {
    await connect(api, resource.id, project, readConnection(invocation));
  } catch (error) {
    const words = `integration-resource connect ${resource.id} --prefix <prefix>`;
    throw new CliError(
      "not_connected",
      `${resource.name} was provisioned, but not connected. ${errorMessage(error)}`,
      { data: { resource }, next: [invocation.suggest(words, "Connect it under other names")] },
    );
  }
}

async function pullVariables(invocation: Invocation): Promise<string> {
  const file = envFile(invocation);
  try {
    const { writePulled } = await import("../../app/env-file");
    await writePulled(file, await fetchEnvironment(invocation));
    return `  Its variables are in ${file}.`;
  } catch (error) {
    return `  Warning: ${file} was not written. ${errorMessage(error)}`;
  }
}

async function add(invocation: Invocation): Promise<Success> {
  const [integration, named] = await needListing(invocation);
  const given = readPairs(invocation);
  readConnection(invocation);
  const linked = invocation.text("project") ? undefined : await linkedProject(invocation);
  const project =
    invocation.flag("connect") === false ? undefined : (invocation.text("project") ?? linked);
  const api = new MarketplaceApi(invocation);
  if (project) await api.get(`/v9/projects/${encodeURIComponent(project)}`);

  const { listed, installed } = await findListing(api, integration);
  const product = await chooseProduct(invocation, listed, named);
  requireKnown(given, [product.metadataSchema, listed.metadataSchema]);
  const schemas = [product.metadataSchema, installed ? null : listed.metadataSchema];
  const pairs = await completeSettings(invocation, given, schemas);
  const metadata = typedSettings(product.metadataSchema, pairs);
  const billingPlanId =
    invocation.text("plan") ??
    (listed.installationBilling
      ? undefined
      : await choosePlan(invocation, await fetchPlans(api, listed.id, product, metadata)));

  const installation = installed ?? (await install(invocation, api, listed, pairs));
  const name = invocation.text("name") ?? `${product.slug}-${randomBytes(3).toString("hex")}`;
  const json = {
    installation: installation.id,
    product: product.id,
    name,
    metadata,
    billingPlanId,
  };
  let resource = await api.post<Resource>(at`/resources`, json);
  const lines: string[] = [];
  if (project) {
    await connectNew(invocation, api, resource, project);
    resource = await api.resource(resource.id);
    lines.push(`  Connected to ${resource.connections[0]?.projectName}.`);
    if (linked && invocation.flag("envPull") !== false) lines.push(await pullVariables(invocation));
  }
  const plan = resource.billingPlan ? ` on the plan ${resource.billingPlan.name}` : "";
  const words = `integration-resource connect ${quote(resource.name)}`;
  return {
    message: `Provisioned ${resource.name}${plan}. It is ${resource.status}.`,
    data: { resource },
    lines,
    next: project ? [] : [invocation.suggest(words, "Give its secrets to a project")],
  };
}

const addCommand: CommandSpec = {
  path: "integration add",
  aliases: ["install"],
  summary: "Provision a resource, installing its integration first if need be",
  operands: ["[integration]"],
  options: [
    ["-n, --name <name>", "the resource's name (default: a made-up one)"],
    METADATA_OPTION,
    ["-p, --plan <plan>", "the plan's id (default: the first that is free)"],
    ...CONNECT_OPTIONS,
    ["--no-connect", "leave it unconnected, despite --project or a linked folder"],
    ["--no-env-pull", "in a linked folder, leave .env.local alone"],
    FORMAT_OPTION,
  ],
  examples: [
    "integration add bobbin --name sessions --project shop",
    "integration add bobbin/kv --plan pro --metadata region=fra1",
  ],
  run: add,
};

const acceptTermsCommand: CommandSpec = {
  path: "integration accept-terms",
  summary: "Accept an integration's terms and install it, with no resource",
  operands: ["[integration]"],
  options: [METADATA_OPTION, FORMAT_OPTION],
  examples: ["integration accept-terms bobbin --yes"],
  async run(invocation) {
    const [integration] = await needListing(invocation);
    const given = readPairs(invocation);
    const api = new MarketplaceApi(invocation);
    const { listed, installed } = await findListing(api, integration);
    if (installed)
      return { message: `${listed.name} is installed already.`, data: { installation: installed } };
    requireKnown(given, [listed.metadataSchema]);
    const pairs = await completeSettings(invocation, given, [listed.metadataSchema]);
    return {
      message: `Installed ${listed.name}.`,
      data: { installation: await install(invocation, api, listed, pairs) },
      next: [invocation.suggest(`integration add ${listed.slug}`, "Provision a resource")],
    };
  },
};

export const addCommands = [addCommand, acceptTermsCommand];

import { readFile } from "node:fs/promises";
import { plural } from "@/lib/protocol/text/counts";
import { decodeFileText } from "@/lib/protocol/text/file-text";
import { cannotRead } from "../../deploy/local-file";
import { type CommandSpec, FORMAT_OPTION, type Invocation } from "../../invocation";
import { CliError, fileErrors, invalidArguments } from "../../outcome";
import { listing, table } from "../../output";
import { at, MarketplaceApi } from "./marketplace-api";
import { readPairs } from "./settings";
import type { Installation, Listing } from "./shapes";

type Integration = Listing & { baseUrl: string; listed: boolean } & Record<string, unknown>;

/** What `edit --set` takes, and `inspect` shows. */
const TEXTS =
  "slug name description category baseUrl webhookUrl loginUrl importUrl eulaUrl privacyUrl issuer".split(
    " ",
  );
const SWITCHES = ["listed", "installationBilling", "shortLivedTokens"];
const FIELDS = [...TEXTS, ...SWITCHES, "metadataSchema", "products"];
const PRODUCT_FIELDS = ["slug", "name", "description", "metadataSchema"];
/** What `inspect --json` adds, so that its `integration` can be edited and read back. */
const DERIVED = ["$schema", "id", "teamId", "hasLogin", "hasImport", "createdAt", "updatedAt"];

async function listOwn(invocation: Invocation): Promise<Integration[]> {
  const api = new MarketplaceApi(invocation);
  return (await api.get<{ integrations: Integration[] }>(at`/integrations`)).integrations;
}

/** The first operand, as an integration that the team develops. */
export function ownNeed(invocation: Invocation) {
  return invocation.operandNeed(0, "<slug>", "Which of your integrations?", {
    next: invocation.suggest("integration inspect", "See the team's own integrations"),
    choices: async () => (await listOwn(invocation)).map(({ slug, name }) => ({ id: slug, name })),
  });
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

interface Manifest {
  json: object;
  /** For `catch`: adds the line to the server's refusal of a field. */
  locate(error: unknown): never;
}

/** Reads an integration's JSON file. A misspelt member is refused, since the integration would otherwise lack it without a word. */
async function readManifest(invocation: Invocation, name: string): Promise<Manifest> {
  const { parseJsonText } = await import("@/lib/protocol/text/json-text");
  const complain = fileErrors(name);
  const bytes = await readFile(invocation.path(name)).catch(cannotRead(name));
  const { value, lineOf } = parseJsonText(decodeFileText(bytes, complain), complain);
  if (!isObject(value)) throw complain("It must hold one JSON object.", 1);

  const products = Array.isArray(value.products) ? value.products : [];
  const objects = [
    { object: value, fields: FIELDS, path: [] },
    ...products.map((object, index) => ({
      object,
      fields: PRODUCT_FIELDS,
      path: ["products", index],
    })),
  ];
  for (const { object, fields, path } of objects) {
    const keys = isObject(object) ? Object.keys(object) : [];
    const unknown = keys.find((key) => !fields.includes(key) && !DERIVED.includes(key));
    if (unknown === undefined) continue;
    const message = `There is no field "${unknown}". The fields are: ${fields.join(", ")}.`;
    throw complain(message, lineOf([...path, unknown]));
  }
  return {
    json: Object.fromEntries(Object.entries(value).filter(([key]) => FIELDS.includes(key))),
    locate(error) {
      const field =
        error instanceof CliError && error.reason === "bad_request" && error.extra.field;
      if (!field) throw error;
      const path = field.split(".").map((step) => (/^\d+$/.test(step) ? Number(step) : step));
      throw complain(error.message, lineOf(path));
    },
  };
}

function readChanges(invocation: Invocation): object {
  const changes = Object.entries(readPairs(invocation, "set")).map(([key, text]) => {
    if (TEXTS.includes(key)) return [key, text];
    if (SWITCHES.includes(key) && ["true", "false"].includes(text)) return [key, text === "true"];
    throw invalidArguments(
      `--set takes text for ${TEXTS.join(", ")}, and true or false for ${SWITCHES.join(", ")}.`,
    );
  });
  return Object.fromEntries(changes);
}

function describe(integration: Integration): string[] {
  const given = [...TEXTS, ...SWITCHES].filter((key) => (integration[key] ?? "") !== "");
  return table([
    ["id", integration.id],
    ...given.map((key) => [key, String(integration[key])]),
    ["products", integration.products.map(({ slug }) => slug).join(", ")],
  ]);
}

function credentialLines({ id, clientSecret }: { id: string; clientSecret: string }): string[] {
  return [`  INTEGRATION_CLIENT_ID=${id}`, `  INTEGRATION_CLIENT_SECRET=${clientSecret}`];
}

const registerCommand: CommandSpec = {
  path: "integration register",
  summary: "Register your own integration, from a JSON file",
  operands: ["[file]"],
  examples: ["integration register integration.json"],
  async run(invocation) {
    const file = await invocation.needOperand("<file>", "Which JSON file describes it?");
    const { json, locate } = await readManifest(invocation, file);
    const { clientSecret, ...integration } = await new MarketplaceApi(invocation)
      .post<Integration & { clientSecret: string }>(at`/integrations`, json)
      .catch(locate);
    const { id, slug, name } = integration;
    return {
      message: `Registered ${name}. Its client secret is shown only now.`,
      data: { id, clientSecret, integration },
      lines: credentialLines({ id, clientSecret }),
      next: [invocation.suggest(`integration check ${slug}`, "Once its server runs with these")],
    };
  },
};

const inspectCommand: CommandSpec = {
  path: "integration inspect",
  summary: "Show one of your own integrations and who has installed it, or list them all",
  operands: ["[slug]"],
  options: [FORMAT_OPTION],
  examples: ["integration inspect", "integration inspect bobbin"],
  async run(invocation) {
    const slug = invocation.operand(0);
    if (!slug) {
      const integrations = await listOwn(invocation);
      const rows = integrations.map((one) => [
        one.slug,
        one.name,
        one.listed ? "yes" : "no",
        one.baseUrl,
      ]);
      return {
        message: `The team develops ${plural(integrations.length, "integration")}.`,
        data: { integrations },
        lines: listing(["Slug", "Name", "Listed", "Base URL"], rows),
      };
    }
    const api = new MarketplaceApi(invocation);
    const integration = await api.get<Integration>(at`/integrations/${slug}`);
    const { installations } = await api.get<{
      installations: (Installation & { teamName: string })[];
    }>(at`/integrations/${slug}/installations`);
    const rows = installations.map((one) => [
      one.teamName,
      one.id,
      one.state,
      `${one.resourceCount}`,
    ]);
    return {
      message: `${integration.name} has ${plural(installations.length, "installation")}.`,
      data: { integration, installations },
      lines: [...describe(integration), "", ...listing(["Team", "Id", "State", "Resources"], rows)],
    };
  },
};

const editCommand: CommandSpec = {
  path: "integration edit",
  summary: "Change one of your own integrations; what is left out stays as it is",
  operands: ["[slug]", "[file]"],
  options: [
    ["--set <field=value>", "one field, over the file's", { repeats: true }],
    FORMAT_OPTION,
  ],
  examples: [
    "integration edit acme integration.json",
    "integration edit acme --set baseUrl=http://localhost:3000 --set listed=true",
  ],
  async run(invocation) {
    const changes = readChanges(invocation);
    const fileNeed = invocation.operandNeed(1, "<file>", "Which JSON file has the changes?");
    const [slug, file = fileNeed.value] = await invocation.need(
      ownNeed(invocation),
      ...(Object.keys(changes).length > 0 ? [] : [fileNeed]),
    );
    const manifest = file ? await readManifest(invocation, file) : undefined;
    const json: Record<string, unknown> = { ...manifest?.json, ...changes };
    const api = new MarketplaceApi(invocation);
    if (Array.isArray(json.products)) {
      const kept = json.products.map((product) => isObject(product) && product.slug);
      const { products } = await api.get<Integration>(at`/integrations/${slug}`);
      const dropped = products.map((product) => product.slug).filter((one) => !kept.includes(one));
      if (dropped.length > 0)
        await invocation.confirm(`This removes the product ${dropped.join(" and ")}.`);
    }
    const integration = await api
      .patch<Integration>(at`/integrations/${slug}`, json)
      .catch(Object.keys(changes).length === 0 ? manifest?.locate : undefined);
    return {
      message: `Changed ${integration.name}.`,
      data: { integration },
      lines: describe(integration),
    };
  },
};

const rotateCommand: CommandSpec = {
  path: "integration rotate-secret",
  summary: "Replace the client secret of one of your own integrations",
  operands: ["[slug]"],
  examples: ["integration rotate-secret acme --yes"],
  async run(invocation) {
    const [slug] = await invocation.need(ownNeed(invocation));
    await invocation.confirm(`The old client secret of ${slug} stops working at once.`);
    const data = await new MarketplaceApi(invocation).post<{ id: string; clientSecret: string }>(
      at`/integrations/${slug}/secret`,
    );
    return { message: "The new secret is shown only now.", data, lines: credentialLines(data) };
  },
};

const unregisterCommand: CommandSpec = {
  path: "integration unregister",
  summary: "Delete one of your own integrations, once no team has it installed",
  operands: ["[slug]"],
  examples: ["integration unregister acme --yes"],
  async run(invocation) {
    const [slug] = await invocation.need(ownNeed(invocation));
    await invocation.confirm(`This deletes ${slug}, its log and this team's invoices from it.`);
    const removed = await new MarketplaceApi(invocation).delete(at`/integrations/${slug}`);
    return { message: `Deleted ${slug}.`, data: { removed } };
  },
};

export const providerCommands = [
  registerCommand,
  inspectCommand,
  editCommand,
  rotateCommand,
  unregisterCommand,
];

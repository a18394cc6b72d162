import { randomUUID } from "node:crypto";
import { plural } from "@/lib/protocol/text/counts";
import { type CommandSpec, FORMAT_OPTION } from "../../invocation";
import { CliError } from "../../outcome";
import { listing } from "../../output";
import {
  at,
  dollars,
  installedNeed,
  MarketplaceApi,
  readCents,
  resourceNeed,
} from "./marketplace-api";
import type { Installation, Purchase } from "./shapes";

interface Prepayment {
  balances: {
    resourceId?: string;
    currencyValueInCents: number;
    credit?: string;
    nameLabel?: string;
  }[];
  thresholds: {
    resourceId?: string;
    minimumAmountInCents: number;
    purchaseAmountInCents: number;
    maximumAmountPerPeriodInCents: number;
  }[];
  outstanding: Purchase[];
}

interface Usage {
  metrics: {
    name: string;
    units: string;
    dayValue: number;
    periodValue: number;
    planValue?: number;
  }[];
  items: { name: string; total: string }[];
  total: string;
  reportedAt: number | null;
}

/** What holds credit: a resource, or an installation that is billed as a whole. */
async function findAccount(api: MarketplaceApi, name: string) {
  try {
    const { id, installationId } = await api.resource(name);
    return { installation: installationId, resource: id };
  } catch (error) {
    if (!(error instanceof CliError) || error.reason !== "not_found") throw error;
    const [installed] = await api.installations(name);
    if (!installed) throw error;
    return { installation: installed.id };
  }
}

const balanceCommand: CommandSpec = {
  path: "integration balance",
  summary: "Show an integration's prepaid balances and automatic top-ups",
  operands: ["[integration]"],
  options: [FORMAT_OPTION],
  examples: ["integration balance bobbin"],
  async run(invocation) {
    const [named] = await invocation.need(installedNeed(invocation));
    const api = new MarketplaceApi(invocation);
    const { id, integration } = await api.get<Installation>(at`/installations/${named}`);
    const { balances, thresholds, outstanding } = await api.get<Prepayment>(
      `/v1/integrations/installations/${id}/billing/balance`,
    );
    const resources = await api.resources(id);
    const holders = new Set([...balances, ...thresholds].map(({ resourceId }) => resourceId));
    const rows = [...holders].map((holder) => {
      const balance = balances.find(({ resourceId }) => resourceId === holder);
      const topUp = thresholds.find(({ resourceId }) => resourceId === holder);
      const money = balance ? `$${dollars(balance.currencyValueInCents)}` : "not reported";
      return [
        resources.find(({ partnerId }) => partnerId === holder)?.name ?? holder ?? integration.name,
        balance?.credit ? `${balance.credit} ${balance.nameLabel ?? ""}` : money,
        topUp
          ? `$${dollars(topUp.purchaseAmountInCents)} under $${dollars(topUp.minimumAmountInCents)}, up to $${dollars(topUp.maximumAmountPerPeriodInCents)} a month`
          : "none",
      ];
    });
    return {
      message: `${plural(balances.length, "balance")}.`,
      data: { balances, thresholds, outstanding },
      lines: [
        ...listing(["For", "Balance", "Top-up"], rows),
        ...outstanding.map(
          ({ invoiceId, amount, state }) =>
            `  Warning: the purchase ${invoiceId} of $${amount} is not credited (${state}).`,
        ),
      ],
    };
  },
};

const usageCommand: CommandSpec = {
  path: "integration usage",
  summary: "Show the usage and charges that a provider has reported for this period",
  operands: ["[integration]", "[resource]"],
  options: [FORMAT_OPTION],
  examples: ["integration usage bobbin sessions"],
  async run(invocation) {
    const [named] = await invocation.need(installedNeed(invocation));
    const resource = invocation.operand(1);
    const usage = await new MarketplaceApi(invocation).get<Usage>(
      at`/installations/${named}/usage`,
      { resource },
    );
    const metrics = usage.metrics.map(({ name, units, dayValue, periodValue, planValue }) =>
      [name, dayValue, periodValue, planValue ?? "", units].map(String),
    );
    const charges = usage.items.map(({ name, total }) => [name, `$${total}`]);
    const subject = resource ?? "the installation itself, apart from its resources,";
    return {
      message: usage.reportedAt
        ? `The charges for ${subject} come to $${usage.total} so far.`
        : "The provider has reported nothing yet.",
      data: { usage },
      lines: [
        ...listing(["Metric", "Last day", "Period", "Limit", "Units"], metrics),
        ...listing(["Charge", "Total"], charges),
      ],
    };
  },
};

const buyCommand: CommandSpec = {
  path: "integration-resource buy-credit",
  summary: "Buy prepaid credit for a resource, or for an integration that is billed as a whole",
  operands: ["[resource]", "[amount]"],
  options: [["--request-key <key>", "runs with the same key make one purchase"], FORMAT_OPTION],
  examples: ["integration-resource buy-credit sessions 25 --yes"],
  async run(invocation) {
    const [name, typed] = await invocation.need(
      resourceNeed(invocation),
      invocation.operandNeed(1, "<amount>", "How many dollars of credit?"),
    );
    const amount = dollars(readCents("The amount", typed));
    await invocation.confirm(`This charges $${amount} to the team's card.`);
    const api = new MarketplaceApi(invocation);
    const { installation, resource } = await findAccount(api, name);
    const given = invocation.text("requestKey");
    const json = { resource, amount, requestKey: given ?? randomUUID() };
    const purchase = await api
      .post<Purchase>(at`/installations/${installation}/purchases`, json)
      .catch((error: unknown) => {
        if (!(error instanceof CliError) || !["timeout", "unreachable"].includes(error.reason))
          throw error;
        const key = given ? [] : [`--request-key ${json.requestKey}`];
        const next = [invocation.retry(key, "Run it again; the key prevents a second charge")];
        throw new CliError(error.reason, error.message, { next });
      });
    return api.outcomeOf(purchase);
  },
};

const createThresholdCommand: CommandSpec = {
  path: "integration-resource create-threshold",
  summary: "Buy <spend> of credit whenever the balance is under <minimum>, up to <limit> a month",
  operands: ["[resource]", "[minimum]", "[spend]", "[limit]"],
  examples: ["integration-resource create-threshold sessions 5 20 100 --yes"],
  async run(invocation) {
    const [name, ...typed] = await invocation.need(
      resourceNeed(invocation),
      invocation.operandNeed(1, "<minimum>", "Under how many dollars?"),
      invocation.operandNeed(2, "<spend>", "How many dollars should each top-up buy?"),
      invocation.operandNeed(3, "<limit>", "How many dollars a month at most?"),
    );
    const threshold = {
      minimumAmountInCents: readCents("The minimum", typed[0]),
      purchaseAmountInCents: readCents("The spend", typed[1]),
      maximumAmountPerPeriodInCents: readCents("The limit", typed[2]),
    };
    const [minimum, spend, limit] = Object.values(threshold).map(dollars);
    const effect = `buys $${spend} of credit whenever its balance is under $${minimum}, up to $${limit} a month.`;
    await invocation.confirm(`From now on ${name} ${effect}`);
    const api = new MarketplaceApi(invocation);
    const { installation, resource } = await findAccount(api, name);
    const json = { ...threshold, resource };
    await api.request("PUT", at`/installations/${installation}/threshold`, { json });
    return { message: `${name} now ${effect}`, data: { threshold } };
  },
};

const removeThresholdCommand: CommandSpec = {
  path: "integration-resource remove-threshold",
  summary: "End an automatic top-up",
  operands: ["[resource]"],
  examples: ["integration-resource remove-threshold sessions --yes"],
  async run(invocation) {
    const [name] = await invocation.need(resourceNeed(invocation));
    await invocation.confirm(`The credit of ${name} will be left to run out.`);
    const api = new MarketplaceApi(invocation);
    const { installation, resource } = await findAccount(api, name);
    await api.delete(at`/installations/${installation}/threshold`, { resource });
    return { message: `${name} has no automatic top-up.` };
  },
};

export const creditCommands = [
  balanceCommand,
  usageCommand,
  buyCommand,
  createThresholdCommand,
  removeThresholdCommand,
];

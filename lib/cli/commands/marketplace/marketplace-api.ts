import { APP_ENVIRONMENTS } from "@/lib/protocol/log/environments";
import { ApiClient, type Call } from "../../api-client";
import type { Invocation, OptionSpec } from "../../invocation";
import { CliError, invalidArguments, type Success, type Suggestion } from "../../outcome";
import { currentTeam, findTeam } from "../teams/teams-api";
import type { Installation, Purchase, Resource } from "./shapes";

/** An operation may call a provider three times, and each call may take 30 seconds. */
const TIMEOUT_MS = 100_000;

/** A path under Selvedge's own API, with each value escaped. */
export function at(parts: TemplateStringsArray, ...values: string[]): string {
  return `/api/selvedge${String.raw(parts, ...values.map(encodeURIComponent))}`;
}

/** The API client, with a longer timeout for providers, and suggestions when a card is declined. */
export class MarketplaceApi extends ApiClient {
  override async request<Body>(method: string, path: string, call: Call = {}): Promise<Body> {
    try {
      return await super.request<Body>(method, path, { timeoutMs: TIMEOUT_MS, ...call });
    } catch (error) {
      if (!(error instanceof CliError) || error.reason !== "payment_required") throw error;
      throw await this.paymentRequired(
        error.message,
        this.invocation.retry([], "Then run it again"),
      );
    }
  }

  resource(idOrName: string): Promise<Resource & { secretNames: string[] }> {
    return this.get(at`/resources/${idOrName}`);
  }

  async resources(installation?: string): Promise<Resource[]> {
    const query = { installation };
    return (await this.get<{ resources: Resource[] }>(at`/resources`, query)).resources;
  }

  async installations(integration?: string): Promise<Installation[]> {
    type Body = { installations: Installation[] };
    const query = { integration };
    return (await this.get<Body>(at`/installations`, query)).installations;
  }

  /** A purchase as a command's result. One that was recorded but not credited is a failure. */
  async outcomeOf(purchase: Purchase): Promise<Success> {
    const { invoiceId, amount, state, problem } = purchase;
    const data = { purchase };
    const invoices = (verb: string, when: string) =>
      this.invocation.suggest(`invoices ${verb} ${invoiceId}`, when);
    if (state === "unpaid") {
      const message = `The card was declined, so the purchase of $${amount} waits for payment.`;
      throw await this.paymentRequired(message, invoices("pay", "Then pay for it"), data);
    }
    if (state === "failed") {
      throw new CliError("provider_error", `$${amount} was paid, but not credited. ${problem}`, {
        data,
        next: [
          invoices("retry-credit", "Send the credit again, which charges nothing"),
          invoices("cancel", "Or have the money back"),
        ],
      });
    }
    if (state === "cancelled")
      throw new CliError("conflict", "This purchase has been cancelled.", { data });
    const done = state === "credited" ? "has been credited" : "is on its way to the provider";
    return { message: `$${amount} is paid, and ${done}.`, data };
  }

  private async paymentRequired(message: string, then: Suggestion, data?: object) {
    const { slug } = await findTeam(this, (await currentTeam(this)) ?? "");
    const billing = `${this.url}/dashboard/${slug}/~/billing`;
    return new CliError("payment_required", message, {
      data,
      next: [this.invocation.open(billing, "Choose another payment method"), then],
    });
  }
}

/** The first operand, as an integration that the team has installed. */
export function installedNeed(invocation: Invocation) {
  return invocation.operandNeed(0, "<integration>", "Which integration?", {
    next: invocation.suggest("integration installations", "See what is installed"),
    choices: async () =>
      (await new MarketplaceApi(invocation).installations()).map(({ id, integration }) => ({
        id,
        name: integration.name,
      })),
  });
}

/** The first operand, as a resource's name or id. */
export function resourceNeed(invocation: Invocation) {
  return invocation.operandNeed(0, "<resource>", "Which resource?", {
    next: invocation.suggest("integration list --all", "See the team's resources"),
    choices: () => new MarketplaceApi(invocation).resources(),
  });
}

/** Whole cents for dollars as a person types them. No float is multiplied on the way. */
export function readCents(name: string, text: string): number {
  const [, whole, fraction = ""] = /^\$?(\d{1,10})(?:\.(\d{1,2}))?$/.exec(text) ?? [];
  if (whole) return Number(whole + fraction.padEnd(2, "0"));
  throw invalidArguments(`${name} must be dollars, such as 12.50, not "${text}".`);
}

export const dollars = (cents: number) => (cents / 100).toFixed(2);

export const CONNECT_OPTIONS: OptionSpec[] = [
  [
    "-e, --environment <name>",
    "production, preview or development (default: all three)",
    { repeats: true },
  ],
  ["--prefix <prefix>", "goes before each variable's name, such as CACHE_"],
];

export function readConnection(invocation: Invocation) {
  const targets = invocation.list("environment").flatMap((names) => names.split(","));
  const unknown = targets.find((name) => !APP_ENVIRONMENTS.some((known) => known === name));
  if (unknown !== undefined) {
    const message = `--environment must be one of ${APP_ENVIRONMENTS.join(", ")}, not "${unknown}".`;
    throw invalidArguments(message);
  }
  return {
    envVarEnvironments: targets.length > 0 ? targets : undefined,
    envVarPrefix: invocation.text("prefix"),
  };
}

export function connectionsPath(resource: string): string {
  return `/v1/storage/stores/${encodeURIComponent(resource)}/connections`;
}

export function connect(api: MarketplaceApi, resource: string, projectId: string, how: object) {
  return api.post(connectionsPath(resource), { ...how, projectId });
}

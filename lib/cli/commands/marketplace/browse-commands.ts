import { plural } from "@/lib/protocol/text/counts";
import { type CommandSpec, FORMAT_OPTION, type Invocation } from "../../invocation";
import { CliError } from "../../outcome";
import { listing, listResult } from "../../output";
import { at, MarketplaceApi } from "./marketplace-api";
import { METADATA_OPTION, readPairs, requireKnown, typedSettings } from "./settings";
import type { Listing, Plan, Product } from "./shapes";

async function browse(invocation: Invocation, query: { search?: string; category?: string } = {}) {
  const api = new MarketplaceApi(invocation);
  type Body = { integrations: Listing[] };
  return (await api.get<Body>(at`/marketplace`, query)).integrations;
}

/** The first operand, as `integration` or `integration/product`. */
export async function needListing(invocation: Invocation): Promise<[string, string | undefined]> {
  const named = await invocation.needOperand("<integration>", "Which integration?", {
    next: invocation.suggest("integration discover", "See what there is"),
    choices: () => browse(invocation),
  });
  const [integration = "", product] = named.split(/\/(.*)/);
  return [integration, product || undefined];
}

export async function chooseProduct(
  invocation: Invocation,
  { slug, name, products }: Listing,
  named?: string,
): Promise<Product> {
  const asks = !named && products.length > 1;
  const wanted =
    asks && invocation.interactive
      ? await (await import("../../prompts")).choose("Which product?", products)
      : named;
  const product = products.find((one) => (wanted ? [one.id, one.slug].includes(wanted) : !asks));
  if (product) return product;
  const choices = products.map((one) => `${slug}/${one.slug}`);
  const cause = named ? `has no product "${named}"` : "has several products";
  throw new CliError(
    named ? "not_found" : "missing_arguments",
    `${name} ${cause}. Name one of: ${choices.join(", ")}.`,
    {
      data: { choices },
      next: [invocation.retry([], "Fill in the product and run it again", [`${slug}/<product>`])],
    },
  );
}

export async function fetchPlans(api: MarketplaceApi, id: string, product: Product, given: object) {
  const path = at`/integrations/${id}/products/${product.slug}/plans`;
  const query = { metadata: JSON.stringify(given) };
  return (await api.get<{ plans: Plan[] }>(path, query)).plans;
}

const discoverCommand: CommandSpec = {
  path: "integration discover",
  summary: "Search the integrations that the team can install",
  operands: ["[query]"],
  options: [["-c, --category <category>", "only these", { repeats: true }], FORMAT_OPTION],
  examples: ["integration discover", "integration discover postgres --category storage"],
  async run(invocation) {
    const search = invocation.operand(0);
    const categories = invocation.list("category");
    const found = await Promise.all(
      (categories.length > 0 ? categories : [undefined]).map((category) =>
        browse(invocation, { search, category }),
      ),
    );
    const integrations = [...new Map(found.flat().map((one) => [one.id, one])).values()];
    const rows = integrations.flatMap(({ slug, category, description, products }) =>
      products.map((product) => [
        products.length > 1 ? `${slug}/${product.slug}` : slug,
        product.name,
        category ?? "",
        description,
      ]),
    );
    return {
      message: `${plural(integrations.length, "integration")}.`,
      data: { integrations },
      lines: listing(["Slug", "Product", "Category", "About"], rows),
    };
  },
};

const categoriesCommand: CommandSpec = {
  path: "integration categories",
  summary: "List the categories that discover takes",
  options: [FORMAT_OPTION],
  examples: ["integration categories"],
  async run(invocation) {
    const categories = await new MarketplaceApi(invocation).get<{ slug: string; title: string }[]>(
      "/v2/integrations/categories",
    );
    const rows = categories.map(({ slug, title }) => [slug, title]);
    return {
      message: `${plural(categories.length, "category", "categories")}.`,
      data: { categories },
      lines: listing(["Slug", "Title"], rows),
    };
  },
};

async function readPlans(invocation: Invocation): Promise<Plan[]> {
  const [integration, named] = await needListing(invocation);
  const pairs = readPairs(invocation);
  const api = new MarketplaceApi(invocation);
  const resource = invocation.text("resource");
  if (resource || invocation.flag("installation")) {
    const path = resource
      ? at`/resources/${resource}/plans`
      : at`/installations/${integration}/plans`;
    return (await api.get<{ plans: Plan[] }>(path)).plans;
  }
  const listed = await api.get<Listing>(at`/integrations/${integration}/listing`);
  const product = await chooseProduct(invocation, listed, named);
  requireKnown(pairs, [product.metadataSchema]);
  return fetchPlans(api, listed.id, product, typedSettings(product.metadataSchema, pairs));
}

const plansCommand: CommandSpec = {
  path: "integration plans",
  summary: "List the plans that a provider offers for a new resource",
  operands: ["[integration]"],
  options: [
    METADATA_OPTION,
    ["--resource <resource>", "instead, those that this resource can move to"],
    ["--installation", "instead, those that cover the whole installation"],
    FORMAT_OPTION,
  ],
  examples: ["integration plans bobbin --metadata maxKeys=500"],
  async run(invocation) {
    const plans = await readPlans(invocation);
    const rows = plans.map(({ id, name, type, cost = "", description = "", disabled }) => [
      id,
      name,
      type,
      cost,
      disabled ? "Not with these settings." : description,
    ]);
    return listResult("plan", { plans }, ["Id", "Name", "Type", "Cost", "About"], rows);
  },
};

export const browseCommands = [discoverCommand, categoriesCommand, plansCommand];

import { plural } from "@/lib/protocol/text/counts";
import { type CommandSpec, FORMAT_OPTION } from "../../invocation";
import { CliError } from "../../outcome";
import { at, MarketplaceApi, resourceNeed } from "./marketplace-api";
import type { Listing, Resource } from "./shapes";

interface Offer {
  integration: Listing;
  fromTeam: string;
  installationId: string | null;
  resources: { name: string }[];
}

const names = (resources: { name: string }[]) => resources.map(({ name }) => name).join(", ");

const offerCommand: CommandSpec = {
  path: "integration-resource offer",
  summary: "Offer resources of one integration to whichever team presents a code",
  operands: ["[resources...]"],
  options: [
    ["--hours <hours>", "how long the offer stands (default: 24)"],
    ["--withdraw", "instead, end every open offer of that integration's resources"],
    FORMAT_OPTION,
  ],
  examples: ["integration-resource offer sessions --yes"],
  async run(invocation) {
    const [first] = await invocation.need(resourceNeed(invocation));
    const resources = [first, ...invocation.operands.slice(1)];
    const hours = invocation.count("hours");
    const withdraws = invocation.flag("withdraw");
    if (!withdraws)
      await invocation.confirm(`Any team that has the code can take ${resources.join(", ")}.`);
    const api = new MarketplaceApi(invocation);
    const path = at`/installations/${(await api.resource(first)).installationId}/offers`;
    if (withdraws) {
      const { count } = await api.delete<{ count: number }>(path);
      return { message: `Withdrew ${plural(count, "offer")}.`, data: { count } };
    }
    const offer = await api.post<{ code: string; url: string }>(path, { resources, hours });
    return {
      message: "Give the other team this link, which is shown only now.",
      data: { offer },
      lines: [`  ${offer.url}`],
    };
  },
};

const acceptCommand: CommandSpec = {
  path: "integration-resource accept",
  summary: "Take over the resources that another team has offered",
  operands: ["[code]"],
  options: [FORMAT_OPTION],
  examples: ["integration-resource accept <code> --scope north --yes"],
  async run(invocation) {
    const codeOrLink = await invocation.needOperand("<code>", "What is the offer's code or link?");
    const path = at`/offers/${codeOrLink.replace(/^https?:.*\//, "")}`;
    const api = new MarketplaceApi(invocation);
    const offer = await api.get<Offer>(path);
    const { slug, name } = offer.integration;
    if (!offer.installationId) {
      throw new CliError("not_installed", `Install ${name} first.`, {
        next: [invocation.suggest(`integration accept-terms ${slug}`, "Install it")],
      });
    }
    await invocation.confirm(
      `This team takes over ${names(offer.resources)} from ${offer.fromTeam}, and pays for what follows.`,
    );
    const { resources } = await api.post<{ resources: Resource[] }>(path);
    return { message: `Took over ${names(resources)}.`, data: { resources } };
  },
};

export const transferCommands = [offerCommand, acceptCommand];

import { bySection, type CheckReport, describeCounts } from "@/lib/protocol/api/check-report";
import { quote } from "../../command-line";
import { type CommandSpec, FORMAT_OPTION } from "../../invocation";
import { CliError } from "../../outcome";
import { showProgress } from "../../output";
import { at, MarketplaceApi } from "./marketplace-api";
import { ownNeed } from "./provider-commands";
import { METADATA_OPTION, readPairs } from "./settings";

/** The check stops itself well before this. */
const TIMEOUT_MS = 290_000;
const MARKS = { pass: "✓", fail: "✗", warn: "!", skip: "·" };

function reportLines({ findings }: CheckReport): string[] {
  return bySection(findings).flatMap(([section, all]) => [
    "",
    `  ${section}`,
    ...all.flatMap(({ result, title, rule, messages }) => [
      `  ${MARKS[result]} ${title}${result === "pass" ? "" : ` (${rule})`}`,
      ...messages.map((message) => `      ${message}`),
    ]),
  ]);
}

export const checkCommand: CommandSpec = {
  path: "integration check",
  summary: "Take one of your own providers through its whole life, and report on the contract",
  operands: ["[slug]"],
  options: [
    ["--product <slug>", "only this product (default: each)"],
    METADATA_OPTION,
    ["--strict", "fail on a warning too"],
    FORMAT_OPTION,
  ],
  examples: ["integration check bobbin", "integration check acme --strict --json"],
  async run(invocation) {
    const [slug] = await invocation.need(ownNeed(invocation));
    const json = { product: invocation.text("product"), metadata: readPairs(invocation) };
    const api = new MarketplaceApi(invocation);
    showProgress(`Checking ${slug}…`);
    const path = at`/integrations/${slug}/check`;
    const { report } = await api
      .post<{ report: CheckReport }>(path, json, { timeoutMs: TIMEOUT_MS })
      .finally(showProgress);
    const [data, lines, counts] = [{ report }, reportLines(report), describeCounts(report.counts)];
    if (report.passed && !(invocation.flag("strict") && report.counts.warn > 0))
      return { message: `${slug} keeps the contract: ${counts}.`, data, lines, announce: true };

    const call = report.findings.find((one) => one.callId && /fail|warn/.test(one.result))?.callId;
    const words = `integration logs ${quote(slug)} --call ${call}`;
    throw new CliError("check_failed", `${slug} did not pass: ${counts}.`, {
      data,
      lines: [...lines, ""],
      next: call ? [invocation.suggest(words, "See the first call at fault")] : [],
    });
  },
};

import { describeAmount, INCOMPLETE } from "@/lib/protocol/rpc/copies";
import type { CachePage } from "@/lib/protocol/rpc/stored-urls";
import { plural } from "@/lib/protocol/text/counts";
import type { CommandSpec } from "../../invocation";
import { listing } from "../../output";
import { openProject } from "../../select-project";

export const cacheListCommand: CommandSpec = {
  path: "cache list",
  aliases: ["ls"],
  summary: "List cached URLs, with the age, size and state of each copy",
  options: [
    ["--url <url>", "only this path or URL"],
    ["--prefix <path>", "only those that start with this"],
    ["--tag <tag>", "only those with this tag"],
    ["--environment <name>", "production or preview (default: production)"],
    ["--next <cursor>", "the page that an earlier answer pointed to"],
  ],
  examples: ["cache list --prefix /products/", "cache list --tag home --json"],
  async run(invocation) {
    const query = {
      ...invocation.texts("url", "prefix", "tag"),
      environment: invocation.choice("environment", ["production", "preview"]),
      until: invocation.text("next"),
    };
    const { api, project } = await openProject(invocation);
    const { next, ...page } = await api.get<CachePage>(`${project}/cache`, query);
    const rows = page.urls.flatMap(({ site, target, copies }) =>
      copies.map(({ region, state, ageSeconds, bytes }) => [
        site + target,
        region,
        state,
        `${ageSeconds} s`,
        String(bytes),
      ]),
    );
    return {
      message: `Found ${describeAmount(page.matches, (bytes) => plural(bytes, "byte"))}.`,
      data: { ...page, pagination: { next } },
      lines: [
        ...listing(["URL", "Region", "State", "Age", "Bytes"], rows),
        ...(page.isComplete ? [] : [`  Warning: ${INCOMPLETE}`]),
      ],
      next: next ? [invocation.retry([`--next ${next}`], "See the next page")] : [],
    };
  },
};

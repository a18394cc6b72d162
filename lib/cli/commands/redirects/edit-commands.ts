import { errorMessage } from "@/lib/protocol/errors";
import { findPatternMistakes, parseRedirect } from "@/lib/protocol/redirects/parse-redirect";
import type { Redirect } from "@/lib/protocol/redirects/redirect";
import { plural } from "@/lib/protocol/text/counts";
import type { CommandSpec, Invocation } from "../../invocation";
import { invalidArguments } from "../../outcome";
import { NAME_OPTION, RedirectsApi, redirectLines } from "./redirects-api";

function sourceNeed(invocation: Invocation) {
  return invocation.operandNeed(0, "<source>", "Which path or URL is redirected?");
}

async function readRedirect(invocation: Invocation): Promise<Redirect> {
  const [source, destination] = await invocation.need(
    sourceNeed(invocation),
    invocation.operandNeed(1, "<destination>", "Where to?"),
  );
  try {
    return parseRedirect({
      source,
      destination,
      statusCode: invocation.text("status"),
      caseSensitive: invocation.flag("caseSensitive"),
      preserveQueryParams: invocation.flag("preserveQueryParams"),
    });
  } catch (error) {
    throw invalidArguments(errorMessage(error));
  }
}

export const redirectEditCommands: CommandSpec[] = [
  {
    path: "redirects list",
    aliases: ["ls"],
    summary: "List the live redirects, or the staged changes",
    options: [
      ["-s, --search <text>", "only those whose source or destination holds this"],
      ["--page <number>", "which page (default: 1)"],
      ["--per-page <number>", "rows on a page, up to 250 (default: 50)"],
      ["--next <number>", "the same as --page", { hidden: true }],
      ["--limit <number>", "the same as --per-page", { hidden: true }],
      ["--staging", "how the staged version differs from the live one"],
      ["--version <version>", "the version with this id or name"],
    ],
    examples: ["redirects list --search /blog", "redirects list --staging"],
    async run(invocation) {
      const paging = {
        page: invocation.wholeNumber("page") ?? invocation.wholeNumber("next"),
        per_page: invocation.wholeNumber("perPage") ?? invocation.wholeNumber("limit"),
      };
      const [staging, named] = [invocation.flag("staging"), invocation.text("version")];
      if (staging && named) throw invalidArguments("Use either --staging or --version, not both.");
      const client = await RedirectsApi.open(invocation);
      const listed = await client.list({
        ...paging,
        q: invocation.text("search"),
        versionId: await client.chosenVersionId(),
        diff: staging && "only",
      });
      const { total, page, perPage } = listed;
      const pages = Math.ceil(total / perPage);
      return {
        message: `${plural(total, staging ? "staged change" : "redirect")}${pages > 1 ? `, page ${page} of ${pages}` : ""}.`,
        data: listed,
        lines: redirectLines(listed.redirects),
        next: page < pages ? [invocation.retry([`--page ${page + 1}`], "See the next page")] : [],
      };
    },
  },
  {
    path: "redirects add",
    summary: "Stage a redirect, in the place of any with the same source",
    operands: ["[source]", "[destination]"],
    options: [
      ["--status <code>", "301, 302, 303, 307 or 308 (default: 307)"],
      ["--case-sensitive", "match the source's letter case"],
      ["--preserve-query-params", "add the visitor's query to the destination"],
      NAME_OPTION,
    ],
    examples: ["redirects add /old /new --status 301"],
    async run(invocation) {
      const redirect = await readRedirect(invocation);
      const client = await RedirectsApi.open(invocation);
      const query = { name: invocation.text("name") };
      const { version } = await client.write("POST", "/import", { query, json: [redirect] });
      const notes = Object.values(findPatternMistakes(redirect));
      return client.staged(version, {
        lines: notes.map((note) => `  Warning: ${note}`),
        message: `Staged ${redirect.source} → ${redirect.destination} (${redirect.statusCode}).`,
        data: { redirect, notes },
      });
    },
  },
  {
    path: "redirects remove",
    aliases: ["rm"],
    summary: "Stage the removal of a redirect",
    operands: ["[source]"],
    options: [NAME_OPTION],
    examples: ["redirects remove /old --yes"],
    async run(invocation) {
      const [source] = await invocation.need(sourceNeed(invocation));
      await invocation.confirm(`This stages the removal of the redirect from ${source}.`);
      const client = await RedirectsApi.open(invocation);
      const json = { redirects: [source], name: invocation.text("name") };
      const { version } = await client.write("DELETE", "", { json });
      return client.staged(version, {
        message: `Staged the removal of ${source}.`,
        data: { removed: { source } },
      });
    },
  },
];

import type {
  ListedRedirect,
  RedirectsPage,
  RedirectsVersion,
} from "@/lib/protocol/redirects/views";
import type { ApiClient, Call, Query } from "../../api-client";
import type { Invocation, OptionSpec } from "../../invocation";
import { CliError, type Success } from "../../outcome";
import { table } from "../../output";
import { byline } from "../../review-action";
import { openProject } from "../../select-project";

/** A timeout long enough to import a million rows, or to wait for another such import. */
const LONG_MS = 15 * 60_000;

export const NAME_OPTION: OptionSpec = ["--name <name>", "a name for the staged version"];

/** One project's redirects, in Selvedge's own API. */
export class RedirectsApi {
  private constructor(
    private readonly invocation: Invocation,
    readonly api: ApiClient,
    readonly project: string,
  ) {}

  static async open(invocation: Invocation): Promise<RedirectsApi> {
    const { api, project } = await openProject(invocation);
    return new RedirectsApi(invocation, api, project);
  }

  list(query: Query): Promise<RedirectsPage> {
    return this.api.get(`${this.project}/redirects`, query);
  }

  write<Body = { version: RedirectsVersion }>(
    method: string,
    path: string,
    call: Call,
  ): Promise<Body> {
    const url = `${this.project}/redirects${path}`;
    return this.api.request(method, url, { ...call, timeoutMs: LONG_MS });
  }

  download(file: string, query: Query): Promise<void> {
    const path = `${this.project}/redirects/export`;
    return this.api.download(path, file, { query, timeoutMs: LONG_MS });
  }

  async versions(): Promise<RedirectsVersion[]> {
    const path = `${this.project}/redirects/versions`;
    return (await this.api.get<{ versions: RedirectsVersion[] }>(path)).versions;
  }

  /** The version with an id or a name, or with neither the staged one. */
  async findVersion(idOrName: string | undefined): Promise<RedirectsVersion> {
    const version = (await this.versions()).find(({ id, name, state }) =>
      idOrName ? id === idOrName || name === idOrName : state === "staged",
    );
    if (version) return version;
    throw new CliError(
      "not_found",
      idOrName
        ? `No version of the redirects has the id or name "${idOrName}".`
        : "No redirects are staged.",
      { next: [this.invocation.suggest("redirects list-versions", "See the versions")] },
    );
  }

  /** The id of the version that `--version` or `--staging` asks for, if either does. */
  async chosenVersionId(): Promise<string | undefined> {
    const named = this.invocation.text("version");
    return named || this.invocation.flag("staging")
      ? (await this.findVersion(named)).id
      : undefined;
  }

  /** The result of a command that staged a change. */
  staged(version: RedirectsVersion, { message, data, lines = [] }: Success): Success {
    const { pending } = this.api;
    return {
      message,
      data: { ...data, version, alias: version.hostname, testUrl: version.url, pending },
      lines: [...lines, `  Try it at ${version.url}`],
      next: [
        this.invocation.suggest("redirects list --staging", "Review all staged changes"),
        this.invocation.suggest(`redirects promote ${version.id}`, "Publish them"),
      ],
    };
  }
}

export function redirectLines(redirects: ListedRedirect[]): string[] {
  return table(
    redirects.map((row) => [
      row.action ?? " ",
      row.source,
      `→ ${row.destination}`,
      `${row.statusCode}`,
      [
        row.caseSensitive && "case-sensitive",
        row.preserveQueryParams && "keeps the query",
        row.previous && `was ${row.previous.destination} (${row.previous.statusCode})`,
        byline(row.authors),
      ]
        .filter(Boolean)
        .join(", "),
    ]),
  );
}

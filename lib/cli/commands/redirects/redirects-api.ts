import type { ApiClient } from "@/lib/cli/api-client";
import type { Invocation, OptionSpec } from "@/lib/cli/invocation";
import { CliError, type Success } from "@/lib/cli/outcome";
import { table } from "@/lib/cli/output";
import { openProject } from "@/lib/cli/select-project";
import type { ListedRedirect, RedirectsVersion } from "@/lib/protocol/redirects/views";

/** A timeout long enough to import a million rows, or to wait for another such import. */
export const LONG_MS = 15 * 60_000;

export const NAME_OPTION: OptionSpec = ["--name <name>", "a name for the staged version"];

export interface RedirectsApi {
  api: ApiClient;
  /** The paths of the project and of its redirects in Selvedge's API. */
  project: string;
  path: string;
}

export async function openRedirects(invocation: Invocation): Promise<RedirectsApi> {
  const { api, project } = await openProject(invocation);
  return { api, project, path: `${project}/redirects` };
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
      ]
        .filter(Boolean)
        .join(", "),
    ]),
  );
}

export async function readVersions({ api, path }: RedirectsApi): Promise<RedirectsVersion[]> {
  return (await api.get<{ versions: RedirectsVersion[] }>(`${path}/versions`)).versions;
}

/** The version with an id or a name, or with neither the staged one. */
export async function findVersion(
  invocation: Invocation,
  client: RedirectsApi,
  idOrName: string | undefined,
): Promise<RedirectsVersion> {
  const version = (await readVersions(client)).find(({ id, name, state }) =>
    idOrName ? id === idOrName || name === idOrName : state === "staged",
  );
  if (version) return version;
  throw new CliError(
    "not_found",
    idOrName
      ? `No version of the redirects has the id or name "${idOrName}".`
      : "No redirects are staged.",
    { next: [invocation.suggest("redirects list-versions", "See the versions")] },
  );
}

/** The result of a command that staged a change. */
export function stagedResult(
  invocation: Invocation,
  { api }: RedirectsApi,
  version: RedirectsVersion,
  { message, data, lines = [] }: Success,
): Success {
  return {
    message,
    data: { ...data, version, alias: version.hostname, testUrl: version.url, pending: api.pending },
    lines: [...lines, `  Try it at ${version.url}`],
    next: [
      invocation.suggest("redirects list --staging", "Review all staged changes"),
      invocation.suggest(`redirects promote ${version.id}`, "Publish them"),
    ],
  };
}

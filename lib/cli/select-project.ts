import { readFile } from "node:fs/promises";
import { detectEncoding } from "@/lib/protocol/text/file-text";
import { ApiClient } from "./api-client";
import type { Invocation } from "./invocation";
import { CliError } from "./outcome";

export function linkFile(invocation: Invocation): string {
  return invocation.path(".vercel/project.json");
}

/** The project that `link` tied the folder to, if any. */
export async function linkedProject(invocation: Invocation): Promise<string | undefined> {
  const file = linkFile(invocation);
  const bytes = await readFile(file).catch(() => undefined);
  if (bytes === undefined) return undefined;
  try {
    const { projectId } = JSON.parse(new TextDecoder(detectEncoding(bytes)).decode(bytes)) as {
      projectId?: unknown;
    };
    if (typeof projectId === "string") return projectId;
  } catch {
    // Reported below, as is a file with no id.
  }
  throw new CliError("not_linked", `${file} names no project. Delete it, or pass --project.`);
}

export async function defaultProject(invocation: Invocation, api: ApiClient): Promise<string> {
  const { projects } = await api.get<{ projects: { id: string; name: string }[] }>("/v9/projects");
  const obvious =
    projects.length === 1 ? projects[0] : projects.find(({ name }) => name === "default");
  if (obvious) return obvious.id;
  if (projects.length === 0) {
    throw new CliError("missing_project", "The team has no project yet.", {
      next: [invocation.suggest("project add <name> --origin <url>", "Create one")],
    });
  }
  const choices = projects.map(({ id, name }) => ({ id, name }));
  if (invocation.interactive) return (await import("./prompts")).choose("Which project?", choices);
  throw new CliError("missing_project", "The team has several projects. Name one with --project.", {
    data: { choices },
    next: [invocation.retry(["--project <project>"], "Run it on one project")],
  });
}

/** The id or name of the project to act on: `--project`, the linked one, the only one, or `default`. */
export async function selectProject(invocation: Invocation, api: ApiClient): Promise<string> {
  const named = invocation.text("project") ?? (await linkedProject(invocation));
  if (named?.startsWith("prj_")) api.ignoreSavedTeam();
  return named ?? defaultProject(invocation, api);
}

/** The path, in the API at `root`, of the project that is `named`, or else of the selected one. */
export async function projectPath(
  invocation: Invocation,
  api: ApiClient,
  root = "/api/selvedge",
  named?: string,
): Promise<string> {
  return `${root}/projects/${encodeURIComponent(named ?? (await selectProject(invocation, api)))}`;
}

/** A client, and the `projectPath`. */
export async function openProject(invocation: Invocation, root?: string, named?: string) {
  const api = new ApiClient(invocation);
  return { api, project: await projectPath(invocation, api, root, named) };
}

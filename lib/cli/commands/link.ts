import { mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { errorMessage } from "@/lib/protocol/errors";
import { ApiClient } from "../api-client";
import type { CommandSpec } from "../invocation";
import { CliError } from "../outcome";
import { defaultProject, linkFile } from "../select-project";

export const linkCommand: CommandSpec = {
  path: "link",
  summary: "Tie this folder to a project, for this CLI and for Vercel's",
  examples: ["link", "link --project shop --scope acme"],
  async run(invocation) {
    const api = new ApiClient(invocation);
    const named = invocation.text("project") ?? (await defaultProject(invocation, api));
    const { id, name, accountId } = await api.request<Record<"id" | "name" | "accountId", string>>(
      "GET",
      `/v9/projects/${encodeURIComponent(named)}`,
    );
    const file = linkFile(invocation);
    const earlier = await readFile(file, "utf8").catch(() => undefined);
    // It may be the folder's link to Vercel itself.
    if (earlier !== undefined && !earlier.includes(`"${id}"`))
      await invocation.confirm(`This replaces the link to another project in ${file}.`);

    const link = { projectId: id, orgId: accountId, projectName: name };
    try {
      await mkdir(dirname(file), { recursive: true });
      await writeFile(file, `${JSON.stringify(link, null, 2)}\n`);
    } catch (error) {
      throw new CliError("write_failed", `Could not save ${file}: ${errorMessage(error)}`);
    }
    return { message: `Linked to ${name}, in ${file}.`, data: { ...link, file } };
  },
};

import { resolve } from "node:path";
import { APP_ENVIRONMENTS } from "@/lib/protocol/log/environments";
import { ApiClient } from "../api-client";
import type { CommandSpec, Invocation } from "../invocation";
import { projectPath } from "../select-project";

export const APP_OPTIONS: NonNullable<CommandSpec["options"]> = [
  ["-e, --environment <name>", "production (the default), preview or development"],
  ["--region <region>", "whose Runtime Cache the app uses (default: the first)"],
];

export function envFile(invocation: Invocation, name = ".env.local"): string {
  return resolve(invocation.text("cwd") ?? ".", name);
}

/** The project's variables, the Runtime Cache's and the preload's. */
export async function fetchEnvironment(invocation: Invocation): Promise<Record<string, string>> {
  const environment = invocation.choice("environment", APP_ENVIRONMENTS);
  const api = new ApiClient(invocation);
  const path = `${await projectPath(invocation, api)}/environment`;
  const query = { environment, region: invocation.text("region") };
  return (await api.request<{ env: Record<string, string> }>("GET", path, { query })).env;
}

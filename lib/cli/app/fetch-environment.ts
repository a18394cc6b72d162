import { APP_ENVIRONMENTS } from "@/lib/protocol/log/environments";
import type { Invocation, OptionSpec } from "../invocation";
import { openProject } from "../select-project";

export const APP_OPTIONS: OptionSpec[] = [
  ["-e, --environment <name>", "production (the default), preview or development"],
  ["--region <region>", "whose Runtime Cache the app uses (default: the first)"],
];

export function envFile(invocation: Invocation, name = ".env.local"): string {
  return invocation.path(name);
}

/** The project's variables, the Runtime Cache's and the preload's. */
export async function fetchEnvironment(invocation: Invocation): Promise<Record<string, string>> {
  const environment = invocation.choice("environment", APP_ENVIRONMENTS);
  const { api, project } = await openProject(invocation);
  const query = { environment, region: invocation.text("region") };
  return (await api.get<{ env: Record<string, string> }>(`${project}/environment`, query)).env;
}

import type { CommandSpec, Invocation } from "@/lib/cli/invocation";
import { CliError } from "@/lib/cli/outcome";
import { APP_ENVIRONMENTS } from "@/lib/protocol/log/environments";
import type { MarketplaceApi } from "./marketplace-api";

export const CONNECT_OPTIONS: NonNullable<CommandSpec["options"]> = [
  [
    "-e, --environment <name>",
    "production, preview or development (default: all three)",
    { repeats: true },
  ],
  ["--prefix <prefix>", "goes before each variable's name, such as CACHE_"],
];

export function readConnection(invocation: Invocation) {
  const targets = invocation.list("environment").flatMap((names) => names.split(","));
  const unknown = targets.find((name) => !APP_ENVIRONMENTS.some((known) => known === name));
  if (unknown !== undefined) {
    const message = `--environment must be one of ${APP_ENVIRONMENTS.join(", ")}, not "${unknown}".`;
    throw new CliError("invalid_arguments", message);
  }
  return {
    envVarEnvironments: targets.length > 0 ? targets : undefined,
    envVarPrefix: invocation.text("prefix"),
  };
}

export function connectionsPath(resource: string): string {
  return `/v1/storage/stores/${encodeURIComponent(resource)}/connections`;
}

export function connect(api: MarketplaceApi, resource: string, projectId: string, how: object) {
  return api.request("POST", connectionsPath(resource), { json: { ...how, projectId } });
}

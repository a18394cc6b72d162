export const ENTRANCES = {
  dashboard: "Dashboard",
  api: "API",
  cli: "CLI",
  startup: "Server",
} as const;

/** An entry of the activity log, as the API gives it. */
export interface ActivityEvent {
  id: number;
  /** `kind.verb`, such as `member.role`. */
  action: string;
  summary: string;
  details: Record<string, unknown>;
  /** Null where it concerns no project, or the project has been deleted. */
  project: { id: string; name: string } | null;
  actor: { id: string; name: string };
  via: string;
  tokenName: string | null;
  address: string | null;
  createdAt: number;
}

export function describeEntrance({ via, tokenName, address }: ActivityEvent): string {
  const names: Record<string, string> = ENTRANCES;
  return [names[via] ?? via, tokenName, address].filter(Boolean).join(" · ");
}

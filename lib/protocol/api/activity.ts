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
  /** The project that it concerns, if that has been deleted, under its last name. */
  deletedProject: { id: string; name: string } | null;
  actor: { id: string; name: string };
  via: string;
  tokenName: string | null;
  address: string | null;
  createdAt: number;
}

/** The name of the event's project, marked if that has been deleted. */
export function describeProject({ project, deletedProject }: ActivityEvent): string | undefined {
  return deletedProject ? `${deletedProject.name} (deleted)` : project?.name;
}

export function describeEntrance({ via, tokenName, address }: ActivityEvent): string {
  const names: Record<string, string> = ENTRANCES;
  return [names[via] ?? via, tokenName, address].filter(Boolean).join(" · ");
}

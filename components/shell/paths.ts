/** A team's own pages sit under `~`, which no project can be called. */
export function teamPath(team: string, page?: string): string {
  return page ? `/dashboard/${team}/~/${page}` : `/dashboard/${team}`;
}

export function projectPath(team: string, project: string, page?: string): string {
  return `/dashboard/${team}/${project}${page ? `/${page}` : ""}`;
}

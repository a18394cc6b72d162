/** A team's own pages sit under `~`, which no project can be called. A query alone is the list of projects'. */
export function teamPath(team: string, page?: string): string {
  const home = `/dashboard/${team}`;
  return !page || page.startsWith("?") ? home + (page ?? "") : `${home}/~/${page}`;
}

export function projectPath(team: string, project: string, page?: string): string {
  return `/dashboard/${team}/${project}${page ? `/${page}` : ""}`;
}

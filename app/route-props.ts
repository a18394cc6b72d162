export interface TeamRoute {
  params: Promise<{ team: string }>;
}

/** A page of the team's that has more in its path, or reads its query. */
export interface TeamPageRoute<Params = object, Query = object> {
  params: Promise<{ team: string } & Params>;
  searchParams: Promise<Partial<Query>>;
}

export interface ProjectRoute<Query = object> {
  params: Promise<{ team: string; project: string }>;
  searchParams: Promise<Partial<Query>>;
}

/** A page that a one-time link leads to. */
export interface LinkRoute {
  searchParams: Promise<{ secret?: string | string[] }>;
}

export type ConsoleRoute = TeamPageRoute<{ integration: string }, Record<string, unknown>>;

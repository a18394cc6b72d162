export interface TeamRoute {
  params: Promise<{ team: string }>;
}

export interface ProjectRoute<Query = object> {
  params: Promise<{ team: string; project: string }>;
  searchParams: Promise<Partial<Query>>;
}

import type { IncomingMessage } from "node:http";
import type { Logger } from "pino";
import type { Agent } from "undici";
import type { FileStores } from "@/lib/net/file-store";
import type { RequestFacts } from "@/lib/protocol/request-policy";
import type { Follower } from "./follower";
import type { EdgeOptions } from "./options";
import type { OriginRequest } from "./origin";
import type { Region } from "./region";
import type { BufferBudget } from "./relay";
import type { EdgeState, Site } from "./state";

/** What all requests to one edge share. */
export interface Edge {
  options: EdgeOptions;
  follower: Follower;
  agent: Agent;
  budget: BufferBudget;
  stores: FileStores;
  log: Logger;
}

/** What is known of every request, even one that leads nowhere. */
export interface Visit {
  edge: Edge;
  request: IncomingMessage;
  id: string;
  regionName: string;
}

/** A request that has been routed to a site. Its `headers` are those that the origin would get. */
export interface Exchange extends Visit, RequestFacts {
  state: EdgeState;
  region: Region;
  site: Site;
  scheme: string;
  host: string;
}

export function originRequest({ site, method, target, headers }: Exchange): OriginRequest {
  return { origin: site.origin.url, path: site.origin.basePath + target, method, headers };
}

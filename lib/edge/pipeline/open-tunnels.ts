/** A WebSocket outlives its admission, so it is checked again when its site's protection changes. */

import { isDeepStrictEqual } from "node:util";
import type { ProjectConfig } from "@/lib/protocol/log/sites";
import type { RoutedRequest } from "../model/request";
import { passesProtection } from "./admit";
import type { Edge } from "./edge";
import { findSite, route } from "./route";

export class OpenTunnels {
  /** Each with the projects that it leads through, as they were when it was last let in. */
  private readonly open = new Map<RoutedRequest, (ProjectConfig | undefined)[]>();
  private routing: object | undefined;

  constructor(private readonly edge: Edge) {}

  add(request: RoutedRequest): void {
    const { askedSite, gated = [], site, state, message } = request;
    const passed = [askedSite, site, ...gated.map((one) => one.site)].map(({ project }) => project);
    const projects = site.owners.map(
      ({ projectId }) =>
        passed.find(({ id }) => id === projectId) ?? state.sites.project(projectId),
    );
    this.open.set(request, projects);
    const { socket } = message;
    socket.setMaxListeners(socket.getMaxListeners() + 1);
    socket.once("close", () => this.open.delete(request));
    // It may have waited its turn for routing while a change came.
    void this.check(request, projects);
  }

  /** Call when changes have been applied. */
  review(): void {
    const routing = this.edge.follower.state?.routing;
    if (routing === this.routing) return;
    this.routing = routing;
    for (const [request, projects] of this.open) void this.check(request, projects);
  }

  private async check(request: RoutedRequest, before: (ProjectConfig | undefined)[]) {
    const { edge } = this;
    const sites = edge.follower.state?.sites;
    const now = request.site.owners.map(({ projectId }) => sites?.project(projectId));
    this.open.set(request, now);
    if (now.every((one, at) => isDeepStrictEqual(one?.protection, before[at]?.protection))) return;
    try {
      const found = findSite(edge, request);
      if (passesProtection(edge, found, await route(edge, found))) return;
    } catch {
      // Its address no longer leads anywhere, so nothing says that it may stay.
    }
    request.message.socket.destroy();
  }
}

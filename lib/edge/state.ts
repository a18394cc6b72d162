import type { NumberedChange, Snapshot } from "@/lib/protocol/changes";
import type { DeploymentConfig, Environment, ProjectConfig } from "@/lib/protocol/sites";
import type { EdgeOptions } from "./options";
import { PurgeMarks } from "./purge-marks";
import { Region } from "./region";

interface Project {
  config: ProjectConfig;
  marks: Record<Environment, PurgeMarks>;
}

/** What a host name leads to. */
export interface Site {
  project: ProjectConfig;
  deployment: DeploymentConfig;
  origin: { url: string; basePath: string };
  marks: PurgeMarks;
}

type Deployment = Pick<Site, "deployment" | "origin">;

/**
 * A snapshot, the changes since, and the caches filled under them. A new snapshot replaces the whole
 * object, so a fetch that was in progress can only write to a cache that nobody reads any more.
 */
export class EdgeState {
  readonly epoch: string;
  readonly regions: ReadonlyMap<string, Region>;
  sequence: number;
  private clockOffsetMs: number;
  private fallbackProjectId: string | undefined;
  private readonly projects = new Map<string, Project>();
  private readonly deployments = new Map<string, Deployment>();
  private readonly hosts = new Map<string, { projectId: string; deploymentId?: string }>();

  constructor(
    snapshot: Snapshot,
    { regions, cacheBytes }: Pick<EdgeOptions, "regions" | "cacheBytes">,
    private readonly wallClock: () => number,
  ) {
    this.epoch = snapshot.epoch;
    this.sequence = snapshot.sequence;
    this.clockOffsetMs = snapshot.clockOffsetMs;
    const share = Math.floor(cacheBytes / regions.length);
    this.regions = new Map(regions.map((name) => [name, new Region(name, share)]));
    for (const project of snapshot.projects) this.setProject(project);
    for (const deployment of snapshot.deployments) this.addDeployment(deployment);
  }

  nowMs(): number {
    return this.wallClock() + this.clockOffsetMs;
  }

  /** The site of a host name, if it has a project and that project has something to serve. */
  site(hostname: string): Site | undefined {
    const host = this.hosts.get(hostname);
    const project = this.projects.get(host?.projectId ?? this.fallbackProjectId ?? "");
    if (!project) return undefined;
    const deployed = this.deployments.get(
      host?.deploymentId ?? project.config.productionDeploymentId ?? "",
    );
    if (!deployed) return undefined;
    const { deployment, origin } = deployed;
    return {
      project: project.config,
      deployment,
      origin,
      marks: project.marks[deployment.environment],
    };
  }

  apply({ sequence, change }: NumberedChange): void {
    switch (change.kind) {
      case "project":
        this.setProject(change.project);
        break;
      case "project-removed":
        this.removeProject(change.projectId);
        break;
      case "deployment":
        this.addDeployment(change.deployment);
        break;
      case "purge": {
        const { projectId, environment, layers } = change.purge;
        const marks = layers.includes("cdn") ? this.projects.get(projectId)?.marks : undefined;
        if (environment !== "preview") marks?.production.apply(sequence, change.purge);
        if (environment !== "production") marks?.preview.apply(sequence, change.purge);
        break;
      }
      case "rules":
      case "redirects":
        break;
      case "clock":
        this.clockOffsetMs = change.offsetMs;
        break;
      default:
        change satisfies never;
    }
    this.sequence = sequence;
  }

  private setProject(config: ProjectConfig): void {
    const known = this.projects.get(config.id);
    for (const hostname of known?.config.hostnames ?? []) this.hosts.delete(hostname);
    for (const hostname of config.hostnames) this.hosts.set(hostname, { projectId: config.id });
    const marks = known?.marks ?? { production: new PurgeMarks(), preview: new PurgeMarks() };
    this.projects.set(config.id, { config, marks });
    if (config.answersUnknownHosts) this.fallbackProjectId = config.id;
    else if (this.fallbackProjectId === config.id) this.fallbackProjectId = undefined;
  }

  /** The project's entries can no longer be looked up, and leave the stores as those fill. */
  private removeProject(projectId: string): void {
    this.projects.delete(projectId);
    for (const [hostname, host] of this.hosts) {
      if (host.projectId !== projectId) continue;
      this.hosts.delete(hostname);
      if (host.deploymentId) this.deployments.delete(host.deploymentId);
    }
  }

  private addDeployment(deployment: DeploymentConfig): void {
    const { origin, pathname } = new URL(deployment.originUrl ?? "http://localhost");
    const basePath = pathname.replace(/\/$/, "");
    this.deployments.set(deployment.id, { deployment, origin: { url: origin, basePath } });
    this.hosts.set(deployment.hostname, {
      projectId: deployment.projectId,
      deploymentId: deployment.id,
    });
  }
}

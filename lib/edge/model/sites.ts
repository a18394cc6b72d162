import { LRUCache } from "lru-cache";
import type { FileStores } from "@/lib/net/file-store";
import { loadDeploymentTable, projectTable } from "@/lib/net/routing-tables";
import { type CachePolicy, cachePolicy } from "@/lib/protocol/cache/cache-policy";
import { assetScope } from "@/lib/protocol/cache/hashed-assets";
import { type CacheSettings, settingsScope, withDefaults } from "@/lib/protocol/cache/settings";
import { readFirewallFile } from "@/lib/protocol/firewall/file";
import type { Firewall } from "@/lib/protocol/firewall/firewall";
import type { SiteAddresses } from "@/lib/protocol/http/locations";
import { LIMITS } from "@/lib/protocol/limits";
import type { RedirectsConfig } from "@/lib/protocol/log/changes";
import {
  type FrontDoor,
  isOwnHostname,
  previewHostname,
  storedHostname,
  wasOwnHostname,
} from "@/lib/protocol/log/front-door";
import {
  isStagedHostname,
  isWildcard,
  RETIRED_KINDS,
  type RetiredHostnames,
  wildcardsOver,
} from "@/lib/protocol/log/hostnames";
import type { DeploymentConfig, Environment, ProjectConfig } from "@/lib/protocol/log/sites";
import type { RoutingTable } from "@/lib/protocol/routing/resolution";
import type { RulesConfig } from "@/lib/protocol/routing/route";
import type { Gate } from "./gate";
import { compileProtection } from "./protection";
import { type Marks, PurgeMarks, RequestMarks } from "./purge-marks";
import type { AskedUrl } from "./url-marks";

const MAX_READY_SITES = 500;
const MAX_LOADED_DEPLOYMENTS = 100;

/** How a project caches. It is compiled when the project changes. */
interface Caching {
  policy: CachePolicy;
  settings: CacheSettings;
  settingsScope: string;
}

function compileCaching({ cacheSettings, cacheProfile }: ProjectConfig): Caching {
  const settings = withDefaults(cacheSettings, cacheProfile);
  const policy = cachePolicy(cacheProfile, settings.cacheKey, settings.tagHeaders);
  return { policy, settings, settingsScope: settingsScope(settings) };
}

/** What a host name leads to. */
export interface Site extends Caching {
  project: ProjectConfig;
  deployment: DeploymentConfig;
  /** The deployment's name, under the preview domain if there is one. */
  deploymentHost: string;
  /** Absent for a static deployment. */
  origin?: SiteAddresses["origin"];
  /** Stands for the deployment in the key of a hashed asset. */
  assetScope: string | undefined;
  /** The deployment and the settings, as they stand in a key. */
  scope: string;
  /** Once a request has been routed, these hold the purges of its `urls` too. */
  marks: Marks;
  /** Set by routing: the URL that the visitor asked for, and those of the site's own that it was rewritten to. */
  urls: readonly AskedUrl[];
  /** Set by routing: the other host names that it looked up on the way. */
  links: readonly Link[];
  /** Whose purges `marks` holds: more than one, after a rewrite to another project. */
  owners: { projectId: string; environment: Environment }[];
  routing: RoutingTable;
  gate: Gate | undefined;
  /** A preview deployment or a staged version, which search engines should leave alone. */
  isPreview: boolean;
}

/** What a host name led to when it was looked up. */
export interface Link {
  hostname: string;
  site: Site | undefined;
}

/** A site as a request with these URLs sees it. */
export function siteAt(site: Site, urls: readonly AskedUrl[], links = site.links): Site {
  const seen = { ...site };
  seen.urls = urls;
  seen.links = links;
  seen.marks = new RequestMarks(site.marks, urls);
  return seen;
}

interface Project {
  config: ProjectConfig;
  caching: Caching;
  marks: Record<Environment, PurgeMarks>;
  rules: Required<Omit<RulesConfig, "projectId" | "firewall">>;
  /** Its file is read when a site first needs it. */
  firewall?: { hash: string; compiled?: Firewall };
  redirects: Omit<RedirectsConfig, "projectId">;
  /** The redirect tables that have been read, by hash. */
  tables: Map<string, Uint8Array>;
}

interface Host {
  projectId: string;
  /** Set for a deployment's own name. */
  deploymentId?: string;
  /** Set for a domain that does not lead to production. */
  pin?: { deploymentId: string | null };
  staged?: "rules" | "redirects";
}

/** The projects and deployments that the edge knows, by host name. Each site is made ready when it is first asked for. */
export class Sites {
  frontDoor: FrontDoor = {};
  private fallback: Host | undefined;
  /** Whether there is or was a wildcard. Until then no name is taken apart. */
  private hasWildcards = false;
  private readonly projects = new Map<string, Project>();
  readonly deployments = new Map<string, DeploymentConfig>();
  /** Those that have a pool. */
  readonly pooled = new Map<string, DeploymentConfig>();
  private readonly hosts = new Map<string, Host>();
  /** Names that have left `hosts`. They are never read with `get`, so the oldest goes first. */
  private readonly retired = {
    domain: new LRUCache<string, true>({ max: LIMITS.retiredHostnames }),
    deployment: new LRUCache<string, true>({ max: LIMITS.retiredHostnames }),
  };
  private readonly ready = new LRUCache<string, Site>({ max: MAX_READY_SITES });
  private readonly loaded = new LRUCache<string, ReturnType<typeof loadDeploymentTable>>({
    max: MAX_LOADED_DEPLOYMENTS,
  });

  constructor(
    private readonly stores: FileStores,
    private readonly sealingKey: string,
    retired?: RetiredHostnames,
  ) {
    for (const kind of RETIRED_KINDS)
      for (const hostname of retired?.[kind] ?? []) this.retired[kind].set(hostname, true);
    this.hasWildcards = retired?.domain.some(isWildcard) ?? false;
  }

  /** The site of a host name that a project has as its own. */
  named(hostname: string): Site | undefined {
    const name = this.nameFor(hostname);
    return this.site(name, this.hosts.get(name));
  }

  /** The site that answers for a host name, if a project does and has something to serve. */
  find(hostname: string): Site | undefined {
    const name = this.nameFor(hostname);
    const host = this.hosts.get(name);
    return host ? this.site(name, host) : this.site("", this.fallbackFor(hostname));
  }

  /**
   * Whether a host name leads to the very site that `find` or `named` gave, or still to none. A site is made
   * anew at each change of its own project, and so stands for a version of it. This reads no file.
   */
  stillLeads({ hostname, site }: Link): boolean {
    const name = this.nameFor(hostname);
    if (this.hosts.has(name)) return site !== undefined && this.ready.get(name) === site;
    return !site || (this.fallbackFor(hostname) !== undefined && this.ready.get("") === site);
  }

  /** The id of the deployment that answers for a host name. Unlike `find`, it reads no file. */
  deploymentAt(hostname: string): string | null | undefined {
    const host = this.hosts.get(this.nameFor(hostname)) ?? this.fallbackFor(hostname);
    return host && this.deploymentOf(host);
  }

  /** The team of the project that has a host name. To answer for unknown hosts is not to have them. */
  teamAt(hostname: string): string | undefined {
    return this.project(this.hosts.get(this.nameFor(hostname))?.projectId ?? "")?.teamId;
  }

  /** Whether a host name is a deployment's or a staged version's own. */
  isGeneratedName(hostname: string): boolean {
    const stored = storedHostname(this.frontDoor, hostname) ?? hostname;
    const host = this.hosts.get(stored);
    const own = this.deployments.get(host?.deploymentId ?? "")?.hostname;
    return host?.staged !== undefined || own === stored;
  }

  assetScopeAt(hostname: string): string | undefined {
    const deployment = this.deployments.get(this.deploymentAt(hostname) ?? "");
    return deployment && assetScope(deployment);
  }

  caching(projectId: string): Caching | undefined {
    return this.projects.get(projectId)?.caching;
  }

  project(projectId: string): ProjectConfig | undefined {
    return this.projects.get(projectId)?.config;
  }

  marks(projectId: string): Project["marks"] | undefined {
    return this.projects.get(projectId)?.marks;
  }

  /** Throws if the file cannot be read, so that nothing is served without it. */
  private firewall(projectId: string): Firewall | undefined {
    const firewall = this.projects.get(projectId)?.firewall;
    if (!firewall) return undefined;
    const read = () => this.stores.redirectTables.readSync(firewall.hash).toString();
    firewall.compiled ??= readFirewallFile(read());
    return firewall.compiled;
  }

  setFrontDoor(frontDoor: FrontDoor): void {
    this.frontDoor = frontDoor;
    this.ready.clear();
  }

  setProject(config: ProjectConfig): void {
    const projectId = config.id;
    const known = this.changing(projectId);
    const kept = new Set(config.hostnames);
    for (const hostname of known?.config.hostnames ?? [])
      if (!kept.has(hostname)) this.retire(hostname);
    for (const hostname of config.hostnames) this.hosts.set(hostname, { projectId });
    for (const pin of config.pinnedDomains ?? []) this.hosts.set(pin.hostname, { projectId, pin });
    this.hasWildcards ||= config.hostnames.some(isWildcard);
    const caching = compileCaching(config);
    const marks = known?.marks ?? { production: new PurgeMarks(), preview: new PurgeMarks() };
    if (caching.settingsScope !== known?.caching.settingsScope)
      for (const own of Object.values(marks)) own.keyBy(caching.policy.keyTarget);
    this.projects.set(projectId, {
      marks,
      rules: { live: [], staged: null },
      redirects: { live: [], staged: null },
      tables: new Map(),
      ...known,
      config,
      caching,
    });
    if (config.answersUnknownHosts) this.ready.delete("");
    if (config.answersUnknownHosts) this.fallback = { projectId };
    else if (this.fallback?.projectId === projectId) this.fallback = undefined;
  }

  /** The project's entries can no longer be looked up, and leave the stores as those fill. */
  removeProject(projectId: string): void {
    this.changing(projectId);
    this.projects.delete(projectId);
    for (const [hostname, host] of this.hosts) {
      if (host.projectId !== projectId) continue;
      this.retire(hostname);
      this.deployments.delete(host.deploymentId ?? "");
      this.pooled.delete(host.deploymentId ?? "");
    }
  }

  addDeployment(deployment: DeploymentConfig): void {
    this.deployments.set(deployment.id, deployment);
    if (deployment.pool) this.pooled.set(deployment.id, deployment);
    this.hosts.set(deployment.hostname, {
      projectId: deployment.projectId,
      deploymentId: deployment.id,
    });
  }

  /** It is never the live one, and a domain that is pinned to it then leads nowhere. */
  removeDeployment(deploymentId: string): void {
    const deployment = this.deployments.get(deploymentId);
    if (!deployment) return;
    this.changing(deployment.projectId);
    this.retire(deployment.hostname);
    this.deployments.delete(deploymentId);
    this.pooled.delete(deploymentId);
    this.loaded.delete(deploymentId);
  }

  setRules({ projectId, live, staged, firewall }: RulesConfig): void {
    const project = this.changing(projectId);
    if (!project) return;
    if (firewall !== undefined && firewall !== project.firewall?.hash)
      project.firewall = firewall === null ? undefined : { hash: firewall };
    if (live) project.rules.live = live;
    if (staged === undefined) return;
    this.moveStagedHost(project.rules.staged, staged, { projectId, staged: "rules" });
    project.rules.staged = staged;
  }

  setRedirects({ projectId, live, staged }: RedirectsConfig): void {
    const project = this.changing(projectId);
    if (!project) return;
    this.moveStagedHost(project.redirects.staged, staged, { projectId, staged: "redirects" });
    project.redirects = { live, staged };
    for (const hash of project.tables.keys()) {
      if (!live.includes(hash) && !staged?.tables.includes(hash)) project.tables.delete(hash);
    }
  }

  /** The name in `hosts` that stands for a host name. All under a wildcard share it, and so one ready site. */
  private nameFor(hostname: string): string {
    if (isOwnHostname(this.frontDoor, hostname)) return this.nameForOwn(hostname);
    if (!this.hasWildcards || this.hosts.has(hostname)) return hostname;
    return wildcardsOver(hostname).find((wildcard) => this.hosts.has(wildcard)) ?? hostname;
  }

  /** No wildcard covers these. A domain that is older than the flags stays, unless it is the dashboard's name or a preview's. */
  private nameForOwn(hostname: string): string {
    if (hostname === this.frontDoor.dashboardHostname) return "";
    const stored = storedHostname(this.frontDoor, hostname);
    return stored && this.isGeneratedName(stored) ? stored : hostname;
  }

  private deploymentOf({ projectId, deploymentId, pin }: Host): string | null | undefined {
    if (pin) return pin.deploymentId;
    return deploymentId ?? this.project(projectId)?.productionDeploymentId;
  }

  /** Where a name that no project has leads. One that a project had must not show another's site. */
  private fallbackFor(hostname: string): Host | undefined {
    if (isOwnHostname(this.frontDoor, hostname)) return undefined;
    const { domain, deployment } = this.retired;
    const wasOurs = domain.has(hostname) || deployment.has(hostname) || isStagedHostname(hostname);
    const wasCovered = this.hasWildcards && wildcardsOver(hostname).some((one) => domain.has(one));
    return wasOurs || wasCovered || wasOwnHostname(this.frontDoor, hostname)
      ? undefined
      : this.fallback;
  }

  /** A staged version's name is told by its form, and takes no room. */
  private retire(hostname: string): void {
    const host = this.hosts.get(hostname);
    this.hosts.delete(hostname);
    if (!host?.staged)
      this.retired[host?.deploymentId ? "deployment" : "domain"].set(hostname, true);
  }

  private moveStagedHost(
    from: { hostname: string } | null,
    to: { hostname: string } | null,
    host: Host,
  ): void {
    if (from) this.retire(from.hostname);
    if (to) this.hosts.set(to.hostname, host);
  }

  /** Forgets the ready sites of a project that is about to change. */
  private changing(projectId: string): Project | undefined {
    for (const [key, site] of [...this.ready]) {
      if (site.project.id === projectId) this.ready.delete(key);
    }
    return this.projects.get(projectId);
  }

  private site(key: string, host: Host | undefined): Site | undefined {
    let site = host && this.ready.get(key);
    if (site || !host) return site;
    const project = this.projects.get(host.projectId);
    const deployment = this.deployments.get(this.deploymentOf(host) ?? "");
    if (!project || !deployment) return undefined;
    site = this.prepare(key, host, project, deployment);
    this.ready.set(key, site);
    return site;
  }

  private prepare(
    hostname: string,
    { staged, deploymentId, pin }: Host,
    project: Project,
    deployment: DeploymentConfig,
  ): Site {
    const { config, rules, redirects, tables } = project;
    const own = this.loaded.get(deployment.id) ?? loadDeploymentTable(this.stores, deployment);
    this.loaded.set(deployment.id, own);
    const hashes = (staged === "redirects" && redirects.staged?.tables) || redirects.live;
    for (const hash of hashes)
      if (!tables.has(hash)) tables.set(hash, this.stores.redirectTables.readSync(hash));

    const firewall = this.firewall(config.id);
    const url = deployment.originUrl === null ? undefined : new URL(deployment.originUrl);
    const shared = projectTable(config, this.sealingKey, {
      hostname,
      environment:
        staged === "rules" && rules.staged?.restricted ? "preview" : deployment.environment,
      rules: (staged === "rules" && rules.staged?.rules) || rules.live,
      hasFiles: deployment.manifest !== null,
    });
    const isPreview = staged !== undefined || deployment.environment === "preview";
    const kind = isPreview ? "preview" : deploymentId || pin ? "deployment" : "production";
    const protection = compileProtection(config, kind, this.sealingKey);
    return {
      ...project.caching,
      scope: deployment.id + project.caching.settingsScope,
      assetScope: assetScope(deployment),
      project: config,
      deployment,
      deploymentHost: previewHostname(this.frontDoor, deployment.hostname),
      origin: url && {
        url: url.origin,
        basePath: url.pathname.replace(/\/$/, ""),
        pool: deployment.pool?.origins.map((member) => new URL(member.url).origin),
      },
      marks: project.marks[deployment.environment],
      urls: [],
      links: [],
      owners: [{ projectId: config.id, environment: deployment.environment }],
      routing: { ...own, ...shared, redirects: hashes.flatMap((hash) => tables.get(hash) ?? []) },
      gate: (firewall ?? protection) && { firewall, protection },
      isPreview,
    };
  }
}

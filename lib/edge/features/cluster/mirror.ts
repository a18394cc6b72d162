import { readFile } from "node:fs/promises";
import type { Logger } from "pino";
import type { Agent } from "undici";
import { nodeAuthorization } from "@/lib/net/credentials";
import { type FileStores, openFileStores, ReplicaStore } from "@/lib/net/file-store";
import { errorMessage } from "@/lib/protocol/errors";
import type { Change, Snapshot } from "@/lib/protocol/log/changes";
import type { Manifest } from "@/lib/protocol/routing/static-files";
import { FILES_PATH } from "@/lib/protocol/rpc/cluster";
import type { EdgeOptions } from "../../model/options";

const DOWNLOADS_AT_ONCE = 4;
const DOWNLOAD_WAIT_MS = 30_000;

type Download = (hash: string) => Promise<AsyncIterable<Uint8Array> | undefined>;

class MirroredStore extends ReplicaStore {
  constructor(
    folder: string,
    protected readonly download: Download,
  ) {
    super(folder);
  }
}

/** The parts of a snapshot that name files, in the form of changes. */
export function asChanges({ deployments, projects, rules, redirects }: Snapshot): Change[] {
  return [
    ...deployments.map((deployment) => ({ kind: "deployment" as const, deployment })),
    ...projects.map((project) => ({ kind: "project" as const, project })),
    ...rules.map((config) => ({ kind: "rules" as const, rules: config })),
    ...redirects.map((config) => ({ kind: "redirects" as const, redirects: config })),
  ];
}

/** The files that routing reads without waiting. */
function routingFiles(changes: Change[]): Record<keyof FileStores, string[]> {
  return {
    files: changes.flatMap((change) =>
      change.kind === "deployment"
        ? [change.deployment.manifest ?? [], change.deployment.redirectTable ?? []].flat()
        : [],
    ),
    redirectTables: changes.flatMap((change) => {
      if (change.kind === "rules") return change.rules.firewall ?? [];
      return change.kind === "redirects"
        ? [...change.redirects.live, ...(change.redirects.staged?.tables ?? [])]
        : [];
    }),
  };
}

async function fetchAll(store: FileStores["files"], hashes: Iterable<string>): Promise<void> {
  const queue = new Set(hashes).values();
  const lane = async () => {
    for (const hash of queue) await store.fetch(hash);
  };
  await Promise.all(Array.from({ length: DOWNLOADS_AT_ONCE }, lane));
}

/**
 * An edge's copy of the file stores. What routing reads comes before the change that names it. The
 * files of production deployments follow in the background, and any other when it is asked for.
 */
export class Mirror {
  readonly stores: FileStores;
  /** By deployment. */
  private readonly manifests = new Map<string, string>();
  /** By project, its production deployment. */
  private readonly live = new Map<string, string>();
  /** The manifests whose files are all here. */
  private readonly whole = new Set<string>();
  private isCopying = false;
  private isFailing = false;
  private lastGoodUrl: string | undefined;

  constructor(
    private readonly options: EdgeOptions,
    private readonly controlUrls: () => string[],
    private readonly agent: Agent,
    private readonly log: Logger,
  ) {
    const local = openFileStores(options.dataFolder);
    const mirrored = (name: keyof FileStores) =>
      new MirroredStore(local[name].folder, (hash) =>
        this.download(`${FILES_PATH}${name}/${hash}`),
      );
    this.stores = { files: mirrored("files"), redirectTables: mirrored("redirectTables") };
  }

  /** Fetches what these changes need before they are applied. Rejects if no control plane answers. */
  async prepare(changes: Change[]): Promise<void> {
    this.note(changes);
    const { files, redirectTables } = routingFiles(changes);
    if (files.length > 0) await fetchAll(this.stores.files, files);
    if (redirectTables.length > 0) await fetchAll(this.stores.redirectTables, redirectTables);
  }

  private note(changes: Change[]): void {
    for (const change of changes) {
      if (change.kind === "deployment" && change.deployment.manifest)
        this.manifests.set(change.deployment.id, change.deployment.manifest);
      if (change.kind === "deployment-removed") this.manifests.delete(change.deploymentId);
      if (change.kind === "project")
        this.live.set(change.project.id, change.project.productionDeploymentId ?? "");
      if (change.kind === "project-removed") this.live.delete(change.projectId);
    }
  }

  /** Copies the files of production deployments that are not here yet. It never rejects, so call it again. */
  async copyLive(): Promise<void> {
    if (this.isCopying) return;
    this.isCopying = true;
    try {
      for (const manifest of this.liveManifests()) {
        if (this.whole.has(manifest)) continue;
        await fetchAll(this.stores.files, await this.contents(manifest));
        this.whole.add(manifest);
      }
      this.isFailing = false;
    } catch (error) {
      if (!this.isFailing) this.log.warn({ err: error }, "Could not copy a deployment's files");
      this.isFailing = true;
    }
    this.isCopying = false;
  }

  /** Removes what is neither named by these changes nor part of a production deployment. */
  async sweep(changes: Change[]): Promise<void> {
    const { files, redirectTables } = routingFiles(changes);
    const contents = await Promise.all(this.liveManifests().map((hash) => this.contents(hash)));
    await this.stores.files.sweep(new Set([files, ...contents].flat()));
    await this.stores.redirectTables.sweep(new Set(redirectTables));
    this.whole.clear();
  }

  private liveManifests(): string[] {
    return [...this.live.values()].flatMap((id) => this.manifests.get(id) ?? []);
  }

  private async contents(manifest: string): Promise<string[]> {
    const path = await this.stores.files.fetch(manifest);
    const text = await readFile(path, "utf8").catch(() => undefined);
    const files = text === undefined ? {} : (JSON.parse(text) as Manifest).files;
    return Object.values(files).map(({ hash }) => hash);
  }

  private async download(path: string): ReturnType<Download> {
    const headers = { authorization: nodeAuthorization(this.options.sealingKey, path) };
    const urls = [...new Set(this.controlUrls())].sort(
      (one, other) => Number(other === this.lastGoodUrl) - Number(one === this.lastGoodUrl),
    );
    const failures: string[] = [];
    for (const origin of urls) {
      try {
        const { statusCode, body } = await this.agent.request({
          origin,
          path,
          method: "GET",
          headers,
          headersTimeout: DOWNLOAD_WAIT_MS,
          bodyTimeout: DOWNLOAD_WAIT_MS,
        });
        if (statusCode === 200) {
          this.lastGoodUrl = origin;
          return body.on("error", () => {});
        }
        await body.dump();
        if (statusCode !== 410) throw new Error(`status ${statusCode}`);
        // As when its project has since been deleted. The log must go on without it.
        this.log.warn({ path }, "The control planes no longer have a file");
        return undefined;
      } catch (error) {
        failures.push(`${origin}: ${errorMessage(error)}`);
      }
    }
    throw new Error(`No control plane gave ${path} (${failures.join("; ")})`);
  }
}

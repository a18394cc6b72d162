import { basename, dirname } from "node:path";
import { LRUCache } from "lru-cache";
import type { Logger } from "pino";
import { type FileStores, isHash } from "@/lib/net/file-store";
import { errorCode, errorMessage } from "@/lib/protocol/errors";
import type { ControlCalls } from "../apps/control-calls";

/** Each file is asked for once in this time, and only so many files. */
const ASKED = { max: 20, ttl: 5000 };

/** Brings back a firewall, a redirect table or a manifest that a site needs and the data folder lacks. */
export class LostFiles {
  private readonly asked = new LRUCache<string, true>(ASKED);

  constructor(
    private readonly stores: FileStores,
    private readonly control: ControlCalls,
    private readonly log: Logger,
  ) {}

  /** Takes whatever a request has failed with. Requests go on failing until the file is back. */
  notice(error: unknown): void {
    const path = errorCode(error) === "ENOENT" && (error as NodeJS.ErrnoException).path;
    if (!path || this.asked.has(path)) return;
    const { files, redirectTables } = this.stores;
    const store = [files, redirectTables].find(({ folder }) => folder === dirname(path));
    this.asked.purgeStale();
    if (!store || !isHash(basename(path)) || this.asked.size >= ASKED.max) return;
    this.asked.set(path, true);
    // A control plane that does not know the call may have the file all the same.
    const rebuilt =
      store === redirectTables && this.control.call("rebuild-files", {}).catch(() => {});
    Promise.resolve(rebuilt)
      .then(() => store.fetch(basename(path)))
      .catch((cause) => this.log.warn({ path, cause: errorMessage(cause) }, "A file is lost"));
  }
}

import { setImmediate as nextTurn } from "node:timers/promises";
import { PGlite } from "@electric-sql/pglite";
import { freeBytes } from "@/lib/net/disk";
import { diskFull, errorMessage, SelvedgeError } from "@/lib/protocol/errors";
import { failOnHalt, type Sync, syncing } from "./pglite-internals";

/** One more file of the write-ahead log, and a little over. */
const ROOM_TO_RUN_BYTES = 20 * 1024 * 1024;

interface Run {
  pglite: PGlite;
  hasHalted: boolean;
}

function requireRoom(folder: string): void {
  if (freeBytes(folder) < ROOM_TO_RUN_BYTES) throw diskFull();
}

/** A PGlite that syncs its commits, and that starts again after a halt, once the disk has room. */
export class PgliteEngine {
  private run: Promise<Run> | undefined;
  private isClosed = false;
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly folder: string,
    private readonly sync: Sync,
  ) {}

  /** PGlite blocks the event loop, and its own queue never yields, so here each piece of work has a turn to itself. */
  use<Value>(work: (pglite: PGlite) => Promise<Value>): Promise<Value> {
    const result = this.last.then(async () => {
      await nextTurn();
      return work((await this.current()).pglite);
    });
    this.last = result.catch(() => {});
    return result;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    const run = await this.run?.catch(() => undefined);
    if (run && !run.hasHalted) await run.pglite.close();
    this.run = undefined;
  }

  reopen(): void {
    this.isClosed = false;
  }

  private async current(): Promise<Run> {
    const last = this.run;
    const run = await last?.catch(() => undefined);
    if (run && !run.hasHalted) return run;
    if (this.isClosed) throw new Error("The embedded database is closed");
    // The first caller to find it halted starts it again.
    if (!this.run || this.run === last) this.run = this.start();
    return this.run;
  }

  private async start(): Promise<Run> {
    requireRoom(this.folder);
    // PGlite starts with fsync off.
    const defaults = PGlite.defaultStartParams.filter((parameter) => parameter !== "-F");
    const startParams = [...defaults, "-c", "wal_sync_method=fsync", "-c", "timezone=UTC"];
    const extensions = { syncing: syncing(this.sync) };
    const pglite = await PGlite.create(this.folder, { startParams, extensions }).catch((error) => {
      requireRoom(this.folder);
      throw new SelvedgeError(
        "unavailable",
        `Cannot open the embedded database in ${this.folder} (${errorMessage(error)}). If it is damaged, restore a backup.`,
      );
    });
    const run = { pglite, hasHalted: false };
    failOnHalt(pglite, (cause) => {
      run.hasHalted = true;
      requireRoom(this.folder);
      throw new Error(`The embedded database has halted: ${errorMessage(cause)}`);
    });
    return run;
  }
}

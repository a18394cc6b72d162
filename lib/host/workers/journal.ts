import { appendFileSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Logger } from "pino";
import { writePrivateFile } from "@/lib/net/disk";
import type { NumberedChange, Snapshot } from "@/lib/protocol/log/changes";

/** Past any of these, the edge asks for a new snapshot to begin the file with. */
const MOST = { changes: 5000, characters: 32 * 1024 * 1024, ageMs: 3_600_000 };

export interface Saved {
  snapshot: Snapshot;
  changes: NumberedChange[];
}

function parseLine<Value>(line: string): Value | undefined {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

/** An edge's last snapshot and the changes since, a line each, so that it can start with nobody to ask. */
export class Journal {
  /** What the file holds. */
  saved: Saved | undefined;
  private readonly file: string;
  private characters = 0;
  private begunAtMs = Date.now();
  private isBroken = false;

  constructor(
    folder: string,
    clusterId: string,
    private readonly log: Logger,
  ) {
    this.file = join(folder, `${clusterId}.journal`);
  }

  get wantsCheckpoint(): boolean {
    const count = this.saved?.changes.length ?? 0;
    const isOld = count > 0 && Date.now() - this.begunAtMs > MOST.ageMs;
    return this.isBroken || isOld || count > MOST.changes || this.characters > MOST.characters;
  }

  /** Reads as far as the file is whole: a crash can cut its last line short. */
  read(): Saved | undefined {
    let lines: string[];
    try {
      lines = readFileSync(this.file, "utf8").split("\n");
    } catch {
      return undefined;
    }
    const snapshot = parseLine<Snapshot>(lines.shift() ?? "");
    if (!snapshot?.epoch) return undefined;
    const changes: NumberedChange[] = [];
    for (const line of lines) {
      const numbered = parseLine<NumberedChange>(line);
      if (numbered?.sequence !== snapshot.sequence + changes.length + 1) break;
      changes.push(numbered);
    }
    this.begin(snapshot, changes);
    return { snapshot, changes };
  }

  /** Starts the file again, with those of `changes` that follow the snapshot. */
  begin(snapshot: Snapshot, changes: NumberedChange[] = []): void {
    const later = changes.filter(({ sequence }) => sequence > snapshot.sequence);
    this.saved = { snapshot, changes: later };
    this.characters = 0;
    this.begunAtMs = Date.now();
    this.isBroken = false;
    this.write(() => writePrivateFile(this.file, toLines([snapshot, ...later])));
  }

  /** The write is made before the acknowledgement, so a killed edge comes back with all that it acknowledged. */
  append(changes: NumberedChange[]): void {
    const text = toLines(changes);
    this.saved?.changes.push(...changes);
    this.characters += text.length;
    if (!this.isBroken) this.write(() => appendFileSync(this.file, text));
  }

  /** A full disk is no reason to stop following the log, but a file that has fallen behind must go. */
  private write(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.isBroken = true;
      this.log.error({ err: error }, "Could not save the change log");
      try {
        rmSync(this.file, { force: true });
      } catch {}
    }
  }
}

function toLines(values: object[]): string {
  return values.map((value) => `${JSON.stringify(value)}\n`).join("");
}

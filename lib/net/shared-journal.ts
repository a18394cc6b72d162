import { randomBytes } from "node:crypto";
import {
  closeSync,
  constants,
  fdatasyncSync,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  rmSync,
  writeSync,
} from "node:fs";
import { join } from "node:path";

/** Ends a file. The first such line counts, and whatever follows it is ignored. */
const NEXT_FILE = "next";
/** How many full files are kept for a reader that has fallen behind. */
const KEPT_FILES = 2;
const APPEND = constants.O_RDWR | constants.O_APPEND;
const NEWLINE = 0x0a;

const scratch = Buffer.allocUnsafeSlow(64 * 1024);

export interface JournalPosition {
  generation: number;
  offset: number;
}

interface JournalOptions<Event, Result> {
  folder: string;
  name: string;
  fileBytes: number;
  /** Where to go on from. Without it, the oldest event that is kept. */
  from?: JournalPosition;
  apply(event: Event): Result;
  /** Events have been lost to this reader, which goes on from the oldest that is kept. */
  onGap(): void;
}

/**
 * Events that the processes of one machine all apply in one order, with no lock and no waiting. Node.js has no
 * memory to share between processes, but the system puts appends to a file in order. An event is one short line.
 */
export class SharedJournal<Event, Result = void> {
  private readonly writer = `${randomBytes(6).toString("base64")} `;
  private file: number | undefined;
  private generation = 0;
  private offset = 0;
  private own: { result: Result } | undefined;

  constructor(private readonly options: JournalOptions<Event, Result>) {
    const { from } = options;
    if (!from) this.openOldest();
    else if (!this.open(from)) this.recover();
  }

  get position(): JournalPosition {
    return { generation: this.generation, offset: this.offset };
  }

  /** Applies all that others have appended, and says whether there was anything. With nothing new it is one system call. */
  read(): boolean {
    for (let isNew = false; ; isNew = true) {
      if (this.file === undefined) return isNew;
      const bytes = readSync(this.file, scratch, 0, scratch.length, this.offset);
      if (bytes === 0) return isNew;
      // A line that has no end yet is still being written, unless it is too long to be an event.
      const end = scratch.lastIndexOf(NEWLINE, bytes - 1) + 1 || bytes - (bytes % scratch.length);
      this.offset += end;
      const hasNext = this.applyLines(scratch.toString("utf8", 0, end));
      if (hasNext) this.openNext();
      else if (bytes < scratch.length) return true;
    }
  }

  /** Gives the result of applying an event, after all that came before it. It throws if the event cannot be written. */
  append(event: Event): Result {
    const line = this.writer + JSON.stringify(event);
    for (let tries = 0; tries <= KEPT_FILES + 1; tries++) {
      if (this.offset >= this.options.fileBytes) this.endFile();
      this.write(line);
      this.read();
      const { own } = this;
      this.own = undefined;
      if (own) return own.result;
    }
    throw new Error(`Could not append to ${this.path(this.generation)}`);
  }

  /** Like `read`, and it also notices that its file has been removed or cut. */
  check(): boolean {
    const isNew = this.read();
    const facts = this.file === undefined ? undefined : fstatSync(this.file);
    if (facts && (facts.nlink === 0 || facts.size < this.offset)) this.recover();
    return isNew;
  }

  sync(): void {
    if (this.file !== undefined) fdatasyncSync(this.file);
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }

  private path(generation: number): string {
    return join(this.options.folder, `${this.options.name}-${generation}`);
  }

  /** It begins with a line feed too, so that a write which was cut short spoils no other. */
  private write(line: string): void {
    if (this.file === undefined) throw new Error("The journal is closed");
    writeSync(this.file, `\n${line}\n`);
  }

  /** Says whether the file has ended. */
  private applyLines(text: string): boolean {
    for (const line of text.split("\n")) {
      if (line === NEXT_FILE) return true;
      if (line === "") continue;
      let event: Event;
      try {
        event = JSON.parse(line.slice(this.writer.length));
      } catch {
        continue;
      }
      const result = this.options.apply(event);
      if (line.startsWith(this.writer)) this.own = { result };
    }
    return false;
  }

  /** The next file is made first, so a reader that finds none has fallen behind. */
  private endFile(): void {
    this.create(this.generation + 1);
    this.write(NEXT_FILE);
    rmSync(this.path(this.generation - KEPT_FILES), { force: true });
    this.read();
  }

  private create(generation: number): void {
    mkdirSync(this.options.folder, { recursive: true, mode: 0o700 });
    closeSync(openSync(this.path(generation), "a", 0o600));
  }

  private open({ generation, offset }: JournalPosition): boolean {
    this.close();
    try {
      this.file = openSync(this.path(generation), APPEND);
    } catch {
      return false;
    }
    this.generation = generation;
    this.offset = offset;
    return fstatSync(this.file).size >= offset;
  }

  private openNext(): void {
    if (!this.open({ generation: this.generation + 1, offset: 0 })) this.recover(this.generation);
  }

  private openOldest(after = -1): void {
    const { folder, name } = this.options;
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const kept = readdirSync(folder)
      .map((file) => (file.startsWith(`${name}-`) ? Number(file.slice(name.length + 1)) : -1))
      .filter((generation) => generation > after);
    const generation = kept.length > 0 ? Math.min(...kept) : after + 1;
    this.create(generation);
    if (!this.open({ generation, offset: 0 })) throw new Error(`Could not open ${folder}`);
  }

  private recover(after?: number): void {
    this.openOldest(after);
    this.options.onGap();
  }
}

import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { TableBuilder } from "@/lib/protocol/redirects/build-table";
import { redirectKey } from "@/lib/protocol/redirects/key";
import type { Redirect } from "@/lib/protocol/redirects/redirect";
import { formatCount } from "@/lib/protocol/text/counts";
import { objectReader } from "./files/columns";
import { located } from "./files/errors";
import { readRedirectFile } from "./files/read-file";

const MOST_NOTES = 10;

/** An upload, read and validated in full first, so that no transaction waits on a slow sender. */
export interface Incoming {
  table: Uint8Array;
  rows: number;
  notes: string[];
}

export class Collector {
  private readonly builder = new TableBuilder();
  private readonly notes = new Set<string>();
  private rows = 0;
  readonly note = (text: string) => void (this.notes.size < MOST_NOTES && this.notes.add(text));
  private readonly readObject = objectReader(this.note);

  add(redirect: Redirect): void {
    if (++this.rows > LIMITS.redirects) {
      throw new SelvedgeError(
        "bad_request",
        `An upload has at most ${formatCount(LIMITS.redirects)} redirects.`,
      );
    }
    this.builder.add({ key: redirectKey(redirect), redirect });
  }

  /** Adds the next member of a JSON list. */
  addObject(value: unknown): void {
    const place = `Redirect ${this.rows + 1}`;
    try {
      this.add(this.readObject(value));
    } catch (error) {
      throw located(place, error);
    }
  }

  finish(): Incoming {
    return { table: this.builder.finish(), rows: this.rows, notes: [...this.notes] };
  }
}

export async function incomingFile(
  content: Parameters<typeof readRedirectFile>[0],
  fileName: string,
): Promise<Incoming> {
  const collector = new Collector();
  for await (const redirect of readRedirectFile(content, fileName, collector.note))
    collector.add(redirect);
  const incoming = collector.finish();
  if (incoming.rows === 0)
    throw new SelvedgeError("bad_request", `${fileName}: The file holds no redirects.`);
  return incoming;
}

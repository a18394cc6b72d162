import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { Header } from "tar";
import type { z } from "zod";
import { ByteReader } from "@/lib/control/base/byte-reader";
import { type FileStores, isHash } from "@/lib/net/file-store";
import { errorCode, errorMessage, SelvedgeError } from "@/lib/protocol/errors";
import {
  DEMO_FILES,
  END,
  FORMAT,
  labelSchema,
  MANIFEST,
  type Manifest,
  manifestSchema,
  STORE_FOLDERS,
  STORE_NAMES,
  type Totals,
  totalsSchema,
} from "./format";
import { BLOCK_BYTES, paddingBytes } from "./tar-writer";

/** For the entries that are read whole. A batch of rows is a few megabytes, or else one row. */
const MAX_TEXT_BYTES = 256 * 1024 * 1024;

export interface Contents extends Totals {
  manifest: Manifest;
}

export interface BackupVisitor {
  rows(table: string, json: string): Promise<void>;
  /** It must read `content` to its end. */
  file(store: keyof FileStores, hash: string, content: AsyncIterable<Uint8Array>): Promise<void>;
  demo(name: string, text: string): void;
}

const SKIP: BackupVisitor = {
  async rows() {},
  async file(_store, _hash, content) {
    for await (const _ of content);
  },
  demo() {},
};

export function newerBackup(file: string, sign: string): SelvedgeError {
  return new SelvedgeError(
    "conflict",
    `${file} was made by a newer Selvedge: it has ${sign}. Upgrade, and then restore it.`,
  );
}

class BackupReader {
  private readonly bytes: ByteReader;
  private isRecognised = false;

  constructor(
    private readonly file: string,
    tar: AsyncIterable<Uint8Array>,
  ) {
    this.bytes = new ByteReader(tar, (cause) => {
      const code = errorCode(cause);
      if (!cause || code === "Z_BUF_ERROR") return this.refusal("it is cut short");
      if (code?.startsWith("Z_")) return this.refusal(errorMessage(cause));
      return new SelvedgeError("bad_request", `Cannot read ${file}: ${errorMessage(cause)}`);
    });
  }

  async read(visitor: BackupVisitor): Promise<Contents> {
    const manifest = await this.readManifest();
    for (let entries = 0; ; entries++) {
      const { path, size } = await this.readHeader();
      const [folder, name = ""] = path.split("/");
      const store = STORE_NAMES.find((one) => STORE_FOLDERS[one] === folder);
      if (path === END) return { manifest, ...(await this.readEnd(size, entries)) };
      if (Object.values(DEMO_FILES).includes(path)) {
        visitor.demo(path, await this.readText(size));
      } else if (folder === "tables" && Object.hasOwn(manifest.columns, name)) {
        await visitor.rows(name, await this.readText(size));
      } else if (store && isHash(name)) {
        await visitor.file(store, name, this.bytes.take(size));
        await this.bytes.read(paddingBytes(size));
      } else {
        throw this.refusal(`it holds ${JSON.stringify(path)}`);
      }
    }
  }

  private async readManifest(): Promise<Manifest> {
    const { path, size } = await this.readHeader();
    if (path !== MANIFEST) throw this.refusal("it has no manifest");
    this.isRecognised = true;
    const text = await this.readText(size);
    const { format } = this.parse(labelSchema, text);
    if (format > FORMAT) throw newerBackup(this.file, `format ${format}`);
    return this.parse(manifestSchema, text);
  }

  private async readEnd(size: number, entries: number): Promise<Totals> {
    const totals = this.parse(totalsSchema, await this.readText(size));
    if (totals.entries !== entries) throw this.refusal("some of its entries are missing");
    // The checksum of the whole is tested only at the very end.
    while (await this.bytes.hasMore()) await this.bytes.read(BLOCK_BYTES);
    return totals;
  }

  private async readHeader(): Promise<{ path: string; size: number }> {
    const block = await this.bytes.read(BLOCK_BYTES);
    try {
      const { cksumValid, path = "", size = 0 } = new Header(block);
      if (cksumValid && size >= 0) return { path, size };
    } catch {}
    throw this.refusal("an entry cannot be read");
  }

  private async readText(size: number): Promise<string> {
    if (size > MAX_TEXT_BYTES) throw this.refusal("an entry is too large");
    return (await this.bytes.read(size + paddingBytes(size))).toString("utf8", 0, size);
  }

  private parse<Value>(schema: z.ZodType<Value>, text: string): Value {
    try {
      return schema.parse(JSON.parse(text));
    } catch {
      throw this.refusal("its description cannot be read");
    }
  }

  private refusal(reason: string): SelvedgeError {
    const what = this.isRecognised
      ? `is damaged: ${reason}`
      : "is not a file that `selvedge backup` wrote, or its start is damaged";
    return new SelvedgeError("bad_request", `${this.file} ${what}.`);
  }
}

/** Reads a backup to its end, and rejects unless it is whole. With no visitor that is all that it does. */
export async function readBackup(file: string, visitor = SKIP): Promise<Contents> {
  const found = await stat(file).catch(() => undefined);
  if (!found?.isFile()) throw new SelvedgeError("not_found", `There is no file ${file}.`);
  // An error reaches the reader through the stream.
  const tar = pipeline(createReadStream(file), createGunzip({ chunkSize: 256 * 1024 }), () => {});
  try {
    return await new BackupReader(file, tar).read(visitor);
  } finally {
    tar.destroy();
  }
}

import type { ApiClient } from "../api-client";
import { showProgress } from "../output";
import { changedMeanwhile, type LocalFile, pack, sizePrefix } from "./local-file";

/** Small files travel together, since a request for each would cost more than its bytes. */
const BATCH = { files: 250, bytes: 8 * 1024 * 1024 };
const PIECE_BYTES = 256 * 1024;
const PARALLEL_UPLOADS = 4;
const UPLOAD_TIMEOUT_MS = 3_600_000;

function inBatches(files: LocalFile[]): LocalFile[][] {
  const batches: LocalFile[][] = [];
  let bytes = 0;
  for (const file of files) {
    const last = batches.at(-1);
    bytes += file.bytes;
    if (last && last.length < BATCH.files && bytes <= BATCH.bytes) last.push(file);
    else {
      batches.push([file]);
      bytes = file.bytes;
    }
  }
  return batches;
}

async function post(
  api: ApiClient,
  projectPath: string,
  upload: Blob | ReadableStream<Uint8Array>,
): Promise<string[]> {
  const call = { upload, timeoutMs: UPLOAD_TIMEOUT_MS };
  return (await api.request<{ hashes: string[] }>("POST", `${projectPath}/files`, call)).hashes;
}

/** Sends the chunks in large pieces, since each piece costs both sides a write, however small it is. */
async function postStream(
  api: ApiClient,
  projectPath: string,
  chunks: AsyncIterator<Buffer>,
): Promise<string[]> {
  let readFailure: unknown;
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const piece: Buffer[] = [];
      let isLast = false;
      for (let bytes = 0; bytes < PIECE_BYTES && !isLast; ) {
        const next = await chunks.next().catch((error: unknown) => {
          readFailure = error;
          throw error;
        });
        if (next.done) isLast = true;
        else {
          piece.push(next.value);
          bytes += next.value.length;
        }
      }
      if (piece.length > 0) controller.enqueue(Buffer.concat(piece));
      if (isLast) controller.close();
    },
  });
  // A read error fails the request too, whose own error would blame the server.
  return post(api, projectPath, body).catch((error: unknown) =>
    Promise.reject(readFailure ?? error),
  );
}

/** Uploads the files whose content the project does not have, and says how many those were. */
export async function uploadMissing(
  api: ApiClient,
  projectPath: string,
  files: LocalFile[],
): Promise<number> {
  if (files.length === 0) return 0;
  const byHash = new Map(files.map((file) => [file.hash, file]));
  const { missing } = await api.post<{ missing: string[] }>(`${projectPath}/files/missing`, {
    hashes: [...byHash.keys()],
  });
  const wanted = missing.flatMap((hash) => byHash.get(hash) ?? []);
  const totalBytes = wanted.reduce((sum, { bytes }) => sum + bytes, 0);
  const queue = inBatches(wanted);
  let sentBytes = 0;
  function advance(bytes: number): void {
    sentBytes += bytes;
    showProgress(
      `Uploading ${wanted.length} of ${files.length} files: ${Math.floor((sentBytes / totalBytes) * 100)}%`,
    );
  }

  async function send(batch: LocalFile[]): Promise<void> {
    const hashes = await postStream(api, projectPath, pack(batch, advance));
    const changed = batch.find(({ hash }, index) => hash !== hashes[index]);
    if (changed) throw changedMeanwhile(changed);
  }

  async function work(): Promise<void> {
    try {
      for (let batch = queue.pop(); batch; batch = queue.pop()) await send(batch);
    } finally {
      queue.length = 0;
    }
  }
  await Promise.all(Array.from({ length: PARALLEL_UPLOADS }, work));
  return wanted.length;
}

/** Uploads the list of a deployment's files, and returns its hash. */
export async function uploadFileList(
  api: ApiClient,
  projectPath: string,
  files: LocalFile[],
): Promise<string | undefined> {
  const list = Buffer.from(JSON.stringify(files, ["path", "hash"]));
  const body = new Uint8Array(Buffer.concat([sizePrefix(list.length), list]));
  return (await post(api, projectPath, new Blob([body])))[0];
}

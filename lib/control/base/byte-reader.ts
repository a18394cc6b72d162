/** Reads a stream in pieces of given lengths. `fail` makes the error for one that breaks or ends too soon. */
export class ByteReader {
  private readonly chunks: AsyncIterator<Uint8Array>;
  private buffered: Uint8Array = new Uint8Array();

  constructor(
    stream: AsyncIterable<Uint8Array>,
    private readonly fail: (cause?: unknown) => Error,
  ) {
    this.chunks = stream[Symbol.asyncIterator]();
  }

  async hasMore(): Promise<boolean> {
    while (this.buffered.length === 0) {
      const next = await this.chunks.next().catch((cause) => Promise.reject(this.fail(cause)));
      if (next.done) return false;
      this.buffered = next.value;
    }
    return true;
  }

  async *take(bytes: number): AsyncGenerator<Uint8Array> {
    for (let left = bytes; left > 0; ) {
      if (!(await this.hasMore())) throw this.fail();
      const piece = this.buffered.subarray(0, left);
      this.buffered = this.buffered.subarray(piece.length);
      left -= piece.length;
      yield piece;
    }
  }

  async read(bytes: number): Promise<Buffer> {
    const pieces: Uint8Array[] = [];
    for await (const piece of this.take(bytes)) pieces.push(piece);
    return Buffer.concat(pieces);
  }
}

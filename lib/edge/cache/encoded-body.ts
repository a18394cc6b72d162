import { Duplex, type Readable, type Transform } from "node:stream";

/** Runs one piece of work in the thread pool when its turn comes. */
type TakeTurn = (work: () => Promise<void>) => Promise<void>;

/**
 * A body on its way to one visitor, through an encoder that flushes each write. Chunks that arrive
 * while one is being compressed go in together. Closing either end closes the other, and the encoder.
 *
 * The encoder's output is always taken, and back-pressure applies between turns. Otherwise a visitor
 * who stops reading would keep the turn from everyone else.
 */
export class EncodedBody extends Duplex {
  private isWanted = true;
  private proceed: (() => void) | undefined;
  private endTurn: (() => void) | undefined;

  constructor(
    private readonly source: Readable,
    private readonly encoder: Transform,
    private readonly takeTurn: TakeTurn,
  ) {
    super();
    encoder.on("data", (chunk: Buffer) => {
      this.isWanted = this.push(chunk);
    });
    encoder.once("end", () => this.push(null));
    encoder.once("error", () => this.destroy());
    // An encoder that fails never calls back.
    encoder.once("close", () => this.endTurn?.());
    source.once("close", () => source.readableEnded || this.destroy());
    if (source.destroyed) this.destroy();
    else source.pipe(this);
  }

  override _writev(chunks: { chunk: Buffer }[], done: () => void): void {
    const joined = Buffer.concat(chunks.map(({ chunk }) => chunk));
    void this.inTurn((end) => this.encoder.write(joined, end)).then(() => {
      if (this.isWanted) done();
      else this.proceed = done;
    });
  }

  override _final(done: () => void): void {
    void this.inTurn(() => this.encoder.end()).then(done);
  }

  override _read(): void {
    const { proceed } = this;
    this.isWanted = true;
    this.proceed = undefined;
    proceed?.();
  }

  override _destroy(_error: Error | null, done: () => void): void {
    this.source.destroy();
    this.encoder.destroy();
    done();
  }

  /** The turn lasts until `work` ends it or the encoder closes. */
  private inTurn(work: (end: () => void) => void): Promise<void> {
    return this.takeTurn(async () => {
      if (this.encoder.destroyed) return;
      await new Promise<void>((resolve) => {
        this.endTurn = resolve;
        work(() => resolve());
      });
    });
  }
}

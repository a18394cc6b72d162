/** Reads at least `enough` bytes or characters ahead, and returns them apart from what follows. */
export async function peek<Chunk extends { length: number }>(
  chunks: AsyncIterable<Chunk>,
  enough: number,
): Promise<{ head: Chunk[]; rest: AsyncIterable<Chunk> }> {
  const iterator = chunks[Symbol.asyncIterator]();
  const head: Chunk[] = [];
  for (let length = 0; length < enough; ) {
    const next = await iterator.next();
    if (next.done) break;
    head.push(next.value);
    length += next.value.length;
  }
  return { head, rest: { [Symbol.asyncIterator]: () => iterator } };
}

export async function* prepend<Chunk>(first: Chunk, rest: AsyncIterable<Chunk>) {
  yield first;
  yield* rest;
}

import fc from "fast-check";

/** `npm run fuzz` raises the first, and draws the second afresh. */
export const FUZZ_SCALE = Number(process.env.FUZZ_SCALE ?? 1);
const FUZZ_SEED = Number(process.env.FUZZ_SEED ?? 1);

/** For `fc.assert` and `fc.sample`: so many runs in `npm test`, and more in `npm run fuzz`. */
export function runs(count: number) {
  return { seed: FUZZ_SEED, numRuns: Math.ceil(count * FUZZ_SCALE) };
}

/** Text made of a grammar's own pieces in any order, which gets further into a parser than noise does. */
export function soup(pieces: string[], noise = fc.string({ unit: "binary", maxLength: 2 })) {
  const piece = fc.oneof({ arbitrary: fc.constantFrom(...pieces), weight: 9 }, noise);
  return fc.array(piece, { maxLength: 14, size: "max" }).map((parts) => parts.join(""));
}

/** The same, of the bytes that a header's value may hold. */
export function headerSoup(pieces: string[]) {
  const byte = fc.integer({ min: 32, max: 255 }).filter((code) => code !== 127);
  return soup([...pieces, " ", "\t", ",", ";", "=", '"', "\\"], byte.map(String.fromCharCode));
}

/** A valid text, with a few stretches of it cut, repeated or replaced. */
export function damaged(valid: string, pieces: string[]) {
  const edit = fc.tuple(fc.nat(valid.length), fc.nat(6), fc.constantFrom("", null, ...pieces));
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) =>
    edits.reduce((text, [at, length, piece]) => {
      const put = piece ?? text.slice(at, at + length).repeat(2);
      return text.slice(0, at) + put + text.slice(at + length);
    }, valid),
  );
}

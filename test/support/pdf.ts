import { inflateSync } from "node:zlib";

/**
 * The runs of text on each page of a document from pdfkit, read as a viewer copies them: glyph by glyph,
 * through each font's ToUnicode map.
 */
export function pdfPages(file: Buffer): string[][] {
  const source = file.toString("latin1");
  const object = (id: string) => source.split(`\n${id} 0 obj\n`)[1].split("\nendobj\n")[0];
  const stream = (id: string) =>
    inflateSync(Buffer.from(/stream\n(.*)\nendstream/s.exec(object(id))[1], "latin1")).toString(
      "latin1",
    );
  const hexes = (text: string) =>
    [...text.matchAll(/<([\da-f ]*)>/g)].map(([, hex]) => hex.replaceAll(" ", ""));
  const fonts = new Map(
    [...source.matchAll(/\/(F\d+) (\d+) 0 R/g)].map(([, name, id]) => {
      const map = stream(/\/ToUnicode (\d+)/.exec(object(id))[1]);
      const letters = [...map.matchAll(/\[(.*)\]/g)].flatMap(([, list]) => hexes(list));
      return [name, letters.map((hex) => Buffer.from(hex, "hex").swap16().toString("utf16le"))];
    }),
  );
  return [...source.matchAll(/\/Contents (\d+) 0 R/g)].map(([, id]) =>
    [...stream(id).matchAll(/BT\n.*?\/(F\d+) (.*?)\nET/gs)].map(([, font, body]) =>
      (hexes(body).join("").match(/.{4}/g) ?? [])
        .map((glyph) => fonts.get(font)[Number.parseInt(glyph, 16)])
        .join("")
        .trim(),
    ),
  );
}

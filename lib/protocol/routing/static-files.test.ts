import { expect, test } from "vitest";
import { findFile } from "./static-files";

const paths = [
  "/index.html",
  "/about.html",
  "/docs.html",
  "/docs/index.html",
  "/café menu.txt",
  "/100%.txt",
];
const files = Object.fromEntries(
  paths.map((path) => [path, { hash: path, bytes: 1, contentType: "" }]),
);

test.each([
  ["/", "/index.html", "/index.html"],
  ["/about", undefined, "/about.html"],
  ["/about/", undefined, "/about.html"],
  ["/about.html", "/about.html", "/about.html"],
  ["/about.html/", undefined, undefined],
  ["/About.html", undefined, undefined],
  ["/docs", "/docs/index.html", "/docs.html"],
  ["/docs/", "/docs/index.html", "/docs/index.html"],
  ["/docs%2Findex.html", undefined, undefined],
  ["/docs/../about.html", undefined, undefined],
  ["/caf%C3%A9%20menu.txt", "/café menu.txt", "/café menu.txt"],
  ["/cafe%CC%81%20menu.txt", "/café menu.txt", "/café menu.txt"],
  ["/100%25.txt", "/100%.txt", "/100%.txt"],
  ["/%E0%A4", undefined, undefined],
  ["constructor", undefined, undefined],
])("%s finds %s, and with cleanUrls %s", (path, plain, clean) => {
  expect(findFile({ files }, path)?.hash).toBe(plain);
  expect(findFile({ files, cleanUrls: true }, path)?.hash).toBe(clean);
});

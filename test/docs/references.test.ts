/** Whatever the docs point to exists. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { describe, expect, test } from "vitest";
import { scripts } from "@/package.json";
import { codeSpans, PAGES } from "../support/docs";

const FOLDERS = "app bench bin components docs e2e examples exports lib prisma scripts test".split(
  " ",
);
const FILES = FOLDERS.flatMap((folder) =>
  readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`),
).filter((path) => !/node_modules|\.next|generated/.test(path));
const SOURCE = [
  ...FILES.filter((path) => /\.(tsx?|[cm]js)$/.test(path)),
  "compose.yaml",
  "systemd/selvedge.service",
]
  .map((path) => readFileSync(path, "utf8"))
  .join();

const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, captured]) => captured);
const withoutCode = ({ prose }) => prose.replace(/`[^`]+`/g, "");

/** As GitHub makes them from the headings. */
function anchorsOf({ prose }) {
  return captures(prose, /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

/** Those within the repository, as `[path, anchor]`. */
function linksOf(page) {
  const text = withoutCode(page);
  return [...captures(text, /\]\(([^)]+)\)/g), ...captures(text, /^\[.+\]: (\S+)/gm)]
    .filter((target) => !/^https?:/.test(target))
    .map((target) => {
      const [file, anchor] = target.split("#");
      return [file ? posix.join(posix.dirname(page.path), file) : page.path, anchor];
    });
}

describe.each(PAGES)("$path", (page) => {
  test("links to files and headings that exist", () => {
    const broken = linksOf(page).filter(([path, anchor]) => {
      const target = PAGES.find((other) => other.path === path);
      return anchor ? !target || !anchorsOf(target).includes(anchor) : !existsSync(path);
    });
    const labels = captures(withoutCode(page), /\[([\w-]+)\](?![(:])/g);
    const undefinedLabels = labels.filter((label) => !page.prose.includes(`\n[${label}]: `));
    expect([...broken, ...undefinedLabels]).toEqual([]);
  });

  test("names files that exist", () => {
    const named = [
      ...codeSpans(page),
      ...page.blocks.flatMap(({ whyNotRun = "" }) => whyNotRun.split(" ")),
    ];
    const paths = named.filter((text) => /^[\w()./-]+$/.test(text));
    const missing = paths.filter((path) =>
      FOLDERS.some((folder) => path.startsWith(`${folder}/`))
        ? !existsSync(path)
        : /\.tsx?$/.test(path) &&
          !existsSync(path) &&
          !FILES.some((file) => file.endsWith(`/${path}`)),
    );
    expect(missing).toEqual([]);
  });

  test("names npm scripts and variables that exist", () => {
    const unknown = [
      ...captures(page.markdown, /npm run ([\w:-]+)/g).filter((name) => !scripts[name]),
      ...captures(page.markdown, /\b(SELVEDGE_\w+)/g).filter((name) => !SOURCE.includes(name)),
    ];
    expect(unknown).toEqual([]);
  });
});

test("the README leads to every page", () => {
  const linked = linksOf(PAGES[0]).map(([path]) => path);
  const pages = PAGES.map(({ path }) => path).filter((path) => path.startsWith("docs/"));
  expect(pages.filter((path) => !linked.includes(path))).toEqual([]);
});

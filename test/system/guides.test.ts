/** Runs the commands that the docs show. "Changing the docs" in docs/architecture.md has the rules. */
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { vercelCli } from "../clients/vercel-cli";
import { PAGES } from "../support/docs";
import { wordsOf } from "../support/dry-cli";
import { useFrontedSite } from "../support/fronted-site";
import { TOKEN } from "../support/instance";
import { page } from "../support/origin";
import { picture } from "../support/pictures";
import { scratchFolder } from "../support/scratch";
import { shellWith } from "../support/shell";

const site = useFrontedSite(["--demo", "--test-clock"]);

/** What a reader is taken to have. */
const FILES = { "dist/index.html": "<h1>Hello</h1>", "key.txt": "a-key\n" };
const PACKAGES = {
  selvedge: ".",
  vitest: "node_modules/vitest",
  ".bin/vitest": "node_modules/vitest/vitest.mjs",
  "@vercel/functions": "node_modules/@vercel/functions",
  "@vercel/sdk": "test/clients/node_modules/@vercel/sdk",
};
/** Anything else might install, listen or never end, and must be marked as not run. */
const RUNNABLE =
  /^(selvedge (?!start|edge|.*--follow)|eval "\$\(selvedge |curl |node \S+$|npx vitest run |vercel )/;

beforeAll(async () => {
  site.origin.reply("/", page("Home", ["home"]));
  site.origin.reply("/products/denim", page("Denim", ["products", "product-denim"]));
  site.origin.reply("/hero.png", { body: await picture("red") });
});

/** The docs' addresses, as this test's. */
function localise(text) {
  return text
    .replaceAll("http://127.0.0.1:4400", site.instance.url)
    .replaceAll("http://127.0.0.1:4401", site.instance.edgeUrl)
    .replace(/http:\/\/(localhost|127\.0\.0\.1):3000/g, site.origin.url);
}

function newReader() {
  const shell = shellWith({
    SELVEDGE_URL: site.instance.url,
    SELVEDGE_TOKEN: TOKEN,
    XDG_CONFIG_HOME: scratchFolder(),
    RUNTIME_CACHE_TIMEOUT: "30000",
    npm_config_offline: "true",
  });
  const place = (name) => {
    mkdirSync(dirname(join(shell.folder, name)), { recursive: true });
    return join(shell.folder, name);
  };
  const write = (name, text) => writeFileSync(place(name), text);
  for (const [name, text] of Object.entries(FILES)) write(name, text);
  for (const [name, path] of Object.entries(PACKAGES))
    symlinkSync(resolve(path), place(`node_modules/${name}`));

  function run(line) {
    expect(line, "Put <!-- not run: REASON --> above its block").toMatch(RUNNABLE);
    const dialled = line.match(/^curl .*|--(api|origin) \S+/g)?.join(" ") ?? "";
    expect(dialled, "It must stay on this machine").not.toMatch(/:\/\/(?!127\.0\.0\.1:)/);
    if (!line.startsWith("vercel ")) return shell.run(line, "bash");
    const words = wordsOf(line.replace('"$SELVEDGE_TOKEN"', TOKEN));
    return vercelCli(site.instance).run(...words.slice(1));
  }
  return { write, run };
}

/** `…` stands for anything. Of JSON, a page shows some members, and only the values of those named here are compared. */
function expectShown(stdout, shown, said) {
  const patterns = shown.flatMap((line) =>
    line.startsWith('{"') ? line.match(/"(status|reason|name|command)":"[^"]*"|"\w+":/g) : line,
  );
  for (const pattern of patterns) {
    const escaped = pattern.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    expect(stdout, said).toMatch(new RegExp(escaped.replaceAll("…", ".*")));
  }
}

const runnable = ({ whyNotRun, commands }) => !whyNotRun && commands.length > 0;

/** These load Vercel's clients, start a second server or drive a provider. */
const SLOW = /compatibility|testing|integrations|marketplace/;
const GUIDES = PAGES.filter(
  ({ path, blocks }) => blocks.some(runnable) && (process.env.ALL_TESTS || !SLOW.test(path)),
);

test.each(GUIDES)("$path", async ({ blocks }) => {
  const reader = newReader();
  for (const { file, text } of blocks) if (file) reader.write(file, localise(text));
  for (const { line, shown = [] } of blocks.filter(runnable).flatMap(({ commands }) => commands)) {
    const { code, stdout, stderr } = await reader.run(localise(line));
    const said = `${line}\n${stdout}${stderr}`;
    const showsFailure = shown.some((text) => /^\{"status":"(?!ok)/.test(text));
    expect(code !== 0, said).toBe(showsFailure);
    expectShown(stdout, shown, said);
  }
});

/** Reads the imports of source files, type imports included, and finds circles and imports that run the wrong way. */
import { posix } from "node:path";

/** Each folder may import itself and those before it in its line. */
const LAYERS = [
  [
    "lib/protocol",
    "lib/net",
    "lib/control/base",
    "lib/control/accounts",
    "lib/control/cdn",
    "lib/control/marketplace",
    "lib/control/http",
    "app/actions",
    "components",
    "app",
  ],
  [
    "lib/protocol",
    "lib/net",
    "lib/edge/model",
    "lib/edge/budgets",
    "lib/edge/origin",
    "lib/edge/cache",
    "lib/edge/state",
    "lib/edge/features",
    "lib/edge/pipeline",
    "lib/edge/server",
  ],
  ["lib/protocol", "lib/cli"],
  ["lib/protocol", "lib/adapters"],
  ["lib/protocol", "lib/net", "lib/control", "lib/edge", "lib/cli", "lib/host"],
];

/** What a folder may not import, although the layers allow it. */
const BARRED = [
  [/^lib\/protocol\//, /^node:/, "lib/protocol is pure"],
  [/^lib\/(protocol|net|edge|cli)\//, /^(next|react|@prisma)(\/|$)/, "it runs without these"],
  [/^lib\/adapters\//, /^(next|zod)(\/|$)/, "code that runs in an app stays light"],
  [/^(app|components)\//, /^(lib\/control\/base\/db|@prisma)\//, "pages call operations"],
];

const IMPORT = /(?:^import |^(?:import|export) [^;"]*\sfrom |\bimport\()"([^"]+)"/gm;
const ENDINGS = ["", ".ts", ".tsx", "/index.ts"];

const isIn = (folder, file) => file.startsWith(`${folder}/`);

/** For each file, the paths and package names that it imports. */
function readImports(sources) {
  const imports = new Map();
  for (const [file, text] of sources) {
    const targets = [...text.matchAll(IMPORT)].map(([, name]) => {
      if (!/^(@\/|\.)/.test(name)) return name;
      const path = name.startsWith("@/") ? name.slice(2) : posix.join(file, "..", name);
      return ENDINGS.map((ending) => path + ending).find((one) => sources.has(one)) ?? path;
    });
    imports.set(file, targets);
  }
  return imports;
}

function wrongWay(file, target) {
  const barred = BARRED.find(([from, to]) => from.test(file) && to.test(target));
  if (barred) return `${file} imports ${target}, but ${barred[2]}`;
  if (!/^(lib|components|app)\//.test(target)) return [];
  const isAllowed = LAYERS.some((line) => {
    const [own, other] = [file, target].map((one) => line.findIndex((at) => isIn(at, one)));
    // The last line only says what the host may import.
    return other >= 0 && other <= own && (line !== LAYERS.at(-1) || isIn("lib/host", file));
  });
  return isAllowed ? [] : `${file} imports ${target}, against the layers`;
}

/** Takes imports as `[file, target]`. `nodesOf` says which two things each one joins. */
function findCircles(imports, nodesOf) {
  const links = new Map();
  for (const [file, target] of imports) {
    const [from, to] = nodesOf(file, target);
    if (from !== to) links.set(from, (links.get(from) ?? new Map()).set(to, `${file} > ${target}`));
  }
  const [circles, done, path] = [[], new Set(), []];
  function visit(node) {
    if (path.includes(node)) {
      const circle = [...path.slice(path.indexOf(node)), node];
      const steps = circle.slice(1).map((to, index) => links.get(circle[index]).get(to));
      return circles.push(`A circle: ${circle.join(" > ")} (${steps.join("; ")})`);
    }
    if (done.has(node)) return;
    path.push(node);
    for (const next of links.get(node)?.keys() ?? []) visit(next);
    done.add(path.pop());
  }
  for (const node of links.keys()) visit(node);
  return circles;
}

/** The two siblings, files or folders, at which two paths part. */
function siblings(...paths) {
  const [one, other] = paths.map((path) => path.split("/"));
  const depth = one.findIndex((name, index) => name !== other[index]) + 1;
  return [one, other].map((parts) => parts.slice(0, depth).join("/"));
}

/** Takes the text of each file by its path, and gives a sentence for each fault. */
export function checkImports(sources) {
  const all = [...readImports(sources)].flatMap(([file, targets]) =>
    targets.map((target) => [file, target]),
  );
  // The folders of `app` are URLs, so they say nothing of what depends on what.
  const own = all.filter(([file, target]) => sources.has(target) && !isIn("app", file));
  return [
    ...all.flatMap(([file, target]) => wrongWay(file, target)),
    ...findCircles(own, siblings),
    ...findCircles(own, (...files) => files.map(posix.dirname)),
  ];
}

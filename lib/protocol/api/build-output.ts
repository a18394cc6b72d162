/** Telling the output of a build, which holds server code and its secrets, from a site's public files. */
import { SelvedgeError } from "../errors";

interface Kind {
  name: string;
  /** The end of a path that gives such a folder away. What comes before the match is the folder. */
  sign: RegExp;
  /** For a sign that lies at any depth: where, in its path, the folder ends. */
  below?: RegExp;
  /** A file that the folder must have too, where the sign alone could be an ordinary site's. */
  beside?: string;
  /** The part of it that is meant for visitors. */
  publicFolder?: string;
}

const VERCEL: Kind = {
  name: "`vercel build`",
  sign: /(?<=^|\/)(\.vc-config|[^/]*\.prerender-config)\.json$/,
  below: /(?<=^|\/)functions\//,
  publicFolder: "static/",
};

const KINDS: Kind[] = [
  VERCEL,
  {
    name: "`next build`",
    sign: /(?<=^|\/)(required-server-files|prerender-manifest)\.json$/,
    beside: "routes-manifest.json",
  },
  {
    name: "a Nuxt or Nitro build",
    sign: /(?<=^|\/)nitro\.json$/,
    beside: "server/index.mjs",
    publicFolder: "public/",
  },
  {
    name: "a SvelteKit build",
    sign: /(?<=^|\/)client\/_app\/version\.json$/,
    beside: "server/index.js",
    publicFolder: "client/",
  },
  {
    name: "an Astro build",
    sign: /(?<=^|\/)server\/(manifest_[^/]+|renderers|chunks\/[^/]+)\.mjs$/,
    beside: "server/entry.mjs",
    publicFolder: "client/",
  },
  {
    name: "a React Router or Remix build",
    sign: /(?<=^|\/)client\/assets\/entry\.client-[^/]+\.js$/,
    beside: "server/index.js",
    publicFolder: "client/",
  },
  {
    name: "an Angular build",
    sign: /(?<=^|\/)server\/main\.server\.mjs$/,
    publicFolder: "browser/",
  },
];

/** Every sign has one of these, which spares most paths the table. */
const MAY_BE_SIGN = /\.json$|\.mjs$|entry\.client-/;

/** Bounds on what is read to tell Vercel's `config.json` from a site's own. */
const CONFIGS_READ = 20;
const CONFIG_BYTES = 5_000_000;

interface SizedFile {
  path: string;
  bytes: number;
}

interface BuildOutput {
  kind: Kind;
  /** Empty for the top, and otherwise with a slash at its end. */
  folder: string;
}

/** The folders that hold a server's code, outermost first. Paths are relative, with forward slashes. */
function findBuildOutputs(paths: string[]): BuildOutput[] {
  const all = new Set(paths);
  const found = new Map<string, BuildOutput>();
  for (const path of paths.filter((one) => MAY_BE_SIGN.test(one))) {
    for (const kind of KINDS) {
      const at = path.search(kind.sign);
      if (at === -1) continue;
      const folder = path.slice(0, kind.below?.exec(path)?.index ?? at);
      if (!kind.beside || all.has(folder + kind.beside)) found.set(folder, { kind, folder });
    }
  }
  return [...found.values()].sort((a, b) => a.folder.length - b.folder.length);
}

/** The paths that lie in a build's output, outside the part that is meant for visitors. */
export function privatePaths(paths: string[]): string[] {
  const kinds = new Map(findBuildOutputs(paths).map(({ folder, kind }) => [folder, kind]));
  if (kinds.size === 0) return [];
  return paths.filter((path) => {
    let end = 0;
    do {
      const kind = kinds.get(path.slice(0, end));
      if (kind && !(kind.publicFolder && path.startsWith(kind.publicFolder, end))) return true;
      end = path.indexOf("/", end) + 1;
    } while (end > 0);
    return false;
  });
}

function isVersion3(text: string): boolean {
  try {
    return (JSON.parse(text) as { version?: unknown } | null)?.version === 3;
  } catch {
    return false;
  }
}

/** Vercel's output with no functions has only its `config.json` to show. A site has a page beside such a file. */
async function findStaticOutput<File extends SizedFile>(
  files: File[],
  read: (file: File) => Promise<string>,
): Promise<BuildOutput | undefined> {
  const paths = new Set(files.map(({ path }) => path));
  const folders = new Set([...paths].map((path) => /^(.*?\/)??static\//.exec(path)?.[0]));
  const candidates = files.flatMap((file) => {
    const folder = /^(.*\/|)config\.json$/.exec(file.path)?.[1];
    if (folder === undefined || file.bytes > CONFIG_BYTES) return [];
    return folders.has(`${folder}static/`) && !paths.has(`${folder}index.html`)
      ? { file, folder }
      : [];
  });
  for (const { file, folder } of candidates.slice(0, CONFIGS_READ))
    if (isVersion3(await read(file))) return { kind: VERCEL, folder };
  return undefined;
}

/** Throws if the files are, or hold, a build's output. The message says what to deploy in its place. */
export async function refuseBuildOutput<File extends SizedFile>(
  files: File[],
  read: (file: File) => Promise<string>,
): Promise<void> {
  const paths = files.map(({ path }) => path);
  const output = findBuildOutputs(paths)[0] ?? (await findStaticOutput(files, read));
  if (!output) return;
  const { kind, folder } = output;
  const published = kind.publicFolder && folder + kind.publicFolder;
  const ways = [
    "Run the app and deploy it with --origin <url>",
    published && paths.some((path) => path.startsWith(published))
      ? `deploy only ${published} if the site needs no server`
      : "deploy a static export",
    ...(folder ? [`list ${folder} in .vercelignore`] : []),
  ];
  throw new SelvedgeError(
    "bad_request",
    `${folder || "The folder"} is the output of ${kind.name}. As plain files, its settings, server code and secrets would be public. ${ways.join(", or ")}.`,
  );
}

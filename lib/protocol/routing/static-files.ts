export interface StaticFile {
  /** Of its content, in the file store. */
  hash: string;
  bytes: number;
  contentType: string;
}

/** The files of a static deployment. It is kept as JSON in the file store. */
export interface Manifest {
  /** By path: decoded, in Unicode's composed form, with a leading slash. */
  files: Record<string, StaticFile>;
  /** `/about` is answered by `/about.html`. */
  cleanUrls?: boolean;
}

/** In an upload, each file's content follows its size, a big-endian number of this many bytes. */
export const SIZE_PREFIX_BYTES = 4;

function decodePath(path: string): string | undefined {
  if (!path.includes("%")) return path;
  // An encoded slash is part of a name (RFC 3986 §2.2), and no file's name holds one.
  if (/%2f/i.test(path)) return undefined;
  try {
    return decodeURIComponent(path).normalize();
  } catch {
    return undefined;
  }
}

/** The file that answers for a URL's path, which is still percent-encoded. */
export function findFile({ files, cleanUrls }: Manifest, path: string): StaticFile | undefined {
  const name = decodePath(path);
  if (!name?.startsWith("/")) return undefined;
  const stem = name.endsWith("/") ? name.slice(0, -1) : name;
  const page = cleanUrls ? files[`${stem}.html`] : undefined;
  const index = files[`${stem}/index.html`];
  return stem === name ? (files[name] ?? page ?? index) : (index ?? page);
}

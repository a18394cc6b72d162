export interface StaticFile {
  /** Of its content, in the file store. */
  hash: string;
  bytes: number;
  contentType: string;
}

/** The files of a static deployment. It is kept as JSON in the file store. */
export interface Manifest {
  files: Record<string, StaticFile>;
}

/** The file that answers for a URL's path, which is still percent-encoded. */
export function findFile({ files }: Manifest, path: string): StaticFile | undefined {
  return Object.hasOwn(files, path) ? files[path] : undefined;
}

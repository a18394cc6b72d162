import { readFile, rename, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface Post {
  slug: string;
  title: string;
  text: string;
}

const FIRST_POSTS: Post[] = [
  { slug: "warp", title: "The warp", text: "The threads that run the length of the cloth." },
  { slug: "weft", title: "The weft", text: "The thread that the shuttle carries across." },
];

function dataFile(): string {
  return process.env.BLOG_DATA ?? join(tmpdir(), "next-blog.json");
}

export async function readPosts(): Promise<Post[]> {
  const text = await readFile(/* turbopackIgnore: true */ dataFile(), "utf8").catch(() => "");
  return text ? JSON.parse(text) : FIRST_POSTS;
}

export async function saveTitle(slug: string, title: string): Promise<void> {
  const posts = (await readPosts()).map((post) => (post.slug === slug ? { ...post, title } : post));
  const draft = `${dataFile()}.${crypto.randomUUID()}`;
  await writeFile(draft, JSON.stringify(posts));
  await rename(draft, dataFile());
}

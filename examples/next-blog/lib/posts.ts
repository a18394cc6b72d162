import { cacheLife, cacheTag } from "next/cache";
import { type Post, readPosts } from "./database";

export async function listPosts(): Promise<Post[]> {
  "use cache";
  cacheLife("max");
  cacheTag("posts");
  return readPosts();
}

export async function getPost(slug: string): Promise<Post | undefined> {
  "use cache";
  cacheLife("max");
  cacheTag(`post-${slug}`);
  return (await readPosts()).find((post) => post.slug === slug);
}

export async function searchPosts(words: string): Promise<Post[]> {
  "use cache: remote";
  cacheLife("hours");
  cacheTag("posts");
  return (await readPosts()).filter(({ text }) => text.includes(words));
}

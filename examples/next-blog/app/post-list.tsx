import Link from "next/link";
import type { Post } from "../lib/database";

export function PostList({ posts }: { posts: Post[] }) {
  return (
    <ul>
      {posts.map(({ slug, title }) => (
        <li key={slug}>
          <Link href={`/posts/${slug}`}>{title}</Link>
        </li>
      ))}
    </ul>
  );
}

import { listPosts } from "../lib/posts";
import { PostList } from "./post-list";

export default async function Home() {
  return (
    <>
      <h1>Notes on weaving</h1>
      <PostList posts={await listPosts()} />
    </>
  );
}

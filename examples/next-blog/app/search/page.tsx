import { Suspense } from "react";
import { searchPosts } from "../../lib/posts";
import { PostList } from "../post-list";

interface SearchProps {
  searchParams: Promise<{ q?: string }>;
}

async function Results({ searchParams }: SearchProps) {
  const { q = "" } = await searchParams;
  return <PostList posts={await searchPosts(q)} />;
}

export default function Search({ searchParams }: SearchProps) {
  return (
    <>
      <h1>Search</h1>
      <form>
        <input name="q" type="search" aria-label="Words" />
      </form>
      <Suspense fallback="Searching…">
        <Results searchParams={searchParams} />
      </Suspense>
    </>
  );
}

import { updateTag } from "next/cache";
import { notFound } from "next/navigation";
import { readPosts, saveTitle } from "../../../lib/database";
import { getPost } from "../../../lib/posts";

export async function generateStaticParams() {
  return (await readPosts()).map(({ slug }) => ({ slug }));
}

async function rename(form: FormData) {
  "use server";
  const slug = String(form.get("slug"));
  await saveTitle(slug, String(form.get("title")));
  updateTag(`post-${slug}`);
  updateTag("posts");
}

export default async function PostPage({ params }: { params: Promise<{ slug: string }> }) {
  const { slug, title, text } = (await getPost((await params).slug)) ?? notFound();
  return (
    <article>
      <h1>{title}</h1>
      <p>{text}</p>
      <form action={rename}>
        <input type="hidden" name="slug" value={slug} />
        <label>
          New title <input name="title" required />
        </label>{" "}
        <button type="submit">Rename</button>
      </form>
    </article>
  );
}

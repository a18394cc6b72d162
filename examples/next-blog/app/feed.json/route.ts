import { listPosts } from "../../lib/posts";

export async function GET(): Promise<Response> {
  return Response.json(await listPosts());
}

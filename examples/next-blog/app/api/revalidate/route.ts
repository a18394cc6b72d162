import { revalidatePath, revalidateTag } from "next/cache";

export async function POST(request: Request): Promise<Response> {
  const query = new URL(request.url).searchParams;
  for (const tag of query.getAll("tag")) revalidateTag(tag, "max");
  for (const path of query.getAll("path")) revalidatePath(path);
  return Response.json({ revalidated: true });
}

import type { Download } from "@/lib/control/base/export-file";

/** A response that is produced only as fast as the client reads it. */
export function textResponse(text: AsyncIterable<string>, headers: HeadersInit): Response {
  const pieces = text[Symbol.asyncIterator]();
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      let piece = await pieces.next();
      while (!piece.done && !piece.value) piece = await pieces.next();
      if (piece.done) controller.close();
      else controller.enqueue(Buffer.from(piece.value));
    },
    cancel: async () => void (await pieces.return?.()),
  });
  return new Response(body, { headers });
}

export function downloadResponse({ fileName, contentType, text }: Download): Response {
  return textResponse(text, {
    "content-type": contentType,
    "content-disposition": `attachment; filename="${fileName}"`,
  });
}

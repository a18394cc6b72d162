/** The owner's side of a question from another worker: runs the task, and writes what came of it. */

import type { IncomingMessage } from "node:http";
import type { ServerHttp2Stream } from "node:http2";
import { pipeline, Readable } from "node:stream";
import { chooseEncoding, type Encoding, mayCompress } from "@/lib/protocol/http/compression";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import type { OwnerLine, OwnerNotes, OwnerQuestion, SentContent } from "../../cache/ask-owner";
import { toJson } from "../../cache/disk/disk-tier";
import { keyRequest } from "../../cache/keyed-request";
import type { CacheRequest } from "../../cache/region";
import { Relay } from "../../cache/relay";
import type { Content, Reply } from "../../cache/reply";
import { serveProxied } from "../../cache/serve-cached";
import { forgetReplica, ownerNotes } from "../../cache/serve-shared";
import { END_TRAILER, readBytes, readLine, withLine } from "../../cache/siblings/wire";
import { CANCELLED, Cancellation } from "../../model/cancellation";
import { EdgeError } from "../../model/edge-error";
import type { Entry, SharedHead } from "../../model/entry";
import type { EdgeRequest, InterimListener, Visitor } from "../../model/request";
import { withRouteEdits } from "../../model/response";
import type { AppServices } from "../apps/app-call";
import type { ForwardedCall } from "../apps/forward-call";
import { answerForwarded } from "../apps/serve-app";
import { adoptQuestion, answerAsShield, type ShieldServices } from "../cluster/serve-shield";
import { type ImageServices, serveImageAsOwner } from "../images/serve-image";

export type OwnerServices = ShieldServices & ImageServices & AppServices;

/** Nothing slows an origin that sends these. */
const MAX_INTERIM_LINES = 16;

type Body = Buffer[] | Readable | Relay | undefined;

/** Stands in for the message that the other worker holds, with the members that are read after routing. */
function standIn(facts: object, localPort?: number, body: Buffer[] = []): IncomingMessage {
  const socket = { localPort, destroyed: false, destroy() {} };
  const chunks = { [Symbol.asyncIterator]: () => Readable.from(body)[Symbol.asyncIterator]() };
  return Object.assign(chunks, facts, { socket }) as unknown as IncomingMessage;
}

function sentHead(head: SharedHead): SharedHead {
  const { body, encoded, demand, recordId, ...rest } = head as Entry;
  return rest;
}

/** The encoding that the asker's filter phase will choose for a shared body, if it will send the whole. */
function wantedEncoding(request: CacheRequest, head: SharedHead): Encoding | undefined {
  if (!head.isCompressible || request.headers.range) return undefined;
  const isRoutedAway =
    request.edits.atDelivery.length > 0 && !mayCompress(withRouteEdits(head.headers, request));
  return isRoutedAway ? undefined : chooseEncoding(request.headers);
}

function takeApart(
  edge: OwnerServices,
  request: CacheRequest,
  content: Content,
): [SentContent, Body] {
  switch (content.kind) {
    case "stored": {
      const { head: entry } = content;
      const encoding = wantedEncoding(request, entry);
      if (encoding) edge.compressor.request(request, entry, encoding);
      const forms = Object.entries(entry.encoded ?? {}) as [Encoding, Buffer][];
      const lengths = forms.map(([name, form]): [Encoding, number] => [name, form.length]);
      return [
        { kind: "stored", head: sentHead(entry), bytes: entry.body.length, forms: lengths },
        [entry.body, ...forms.map(([, form]) => form)],
      ];
    }
    case "arriving": {
      const { head, relay, encoded, encodedAs } = content;
      const sent = { kind: "arriving", head: sentHead(head), encodedAs } as const;
      return encoded?.relay.isJoinable && encoded.encoding === wantedEncoding(request, head)
        ? [{ ...sent, encodedAs: encoded.encoding }, encoded.relay]
        : [sent, relay];
    }
    case "sliced": {
      const { head, body } = content;
      const sliced = Object.assign(sentHead(head), { sliced: head.sliced });
      return [{ kind: "sliced", head: sliced, hasBody: body !== undefined }, body];
    }
    case "image": {
      const { head, body } = content;
      return [{ kind: "image", head }, Buffer.isBuffer(body) ? [body] : body];
    }
    case "private": {
      const { status, headers, body } = content.response;
      return [{ kind: "private", status, headers }, body];
    }
    case "failed":
      return [{ kind: "failed", error: sentError(content.error) }, undefined];
    case "own":
      throw new Error("No worker asks for an answer that it can give itself");
  }
}

function sentError({ code, message, forVisitor }: EdgeError) {
  return { code, message, forVisitor };
}

/** One answer: any interim lines, the last line, and a body. */
class Answer {
  private interimLeft = MAX_INTERIM_LINES;

  constructor(private readonly stream: ServerHttp2Stream) {}

  /** One may come while the body is being sent, from an origin that takes over from another. It is dropped. */
  readonly interim: InterimListener = (status, headers) => {
    if (this.interimLeft-- > 0)
      this.write({ interim: [status, headers] } satisfies OwnerLine, true);
  };

  line(line: object, hasTrailer: boolean, body?: Buffer): boolean {
    this.interimLeft = 0;
    return this.write(line, hasTrailer, body);
  }

  private write(line: object, hasTrailer: boolean, body?: Buffer): boolean {
    const { stream } = this;
    if (stream.destroyed || stream.closed) return false;
    if (!stream.headersSent) stream.respond({}, { waitForTrailers: hasTrailer });
    stream.write(withLine(toJson(line), body));
    return true;
  }

  end(line: object, body?: Buffer): void {
    if (this.line(line, false, body)) this.stream.end();
  }

  /** A stored body is written in slices, and counts as being read meanwhile. */
  send({ bodies }: OwnerServices, projectId: string, body: Body): void {
    const { stream } = this;
    if (body instanceof Relay) return body.add(stream);
    if (body instanceof Readable) return void pipeline(body, stream, () => {});
    const [first = Buffer.alloc(0), ...rest] = body ?? [];
    bodies.send(projectId, rest.length > 0 ? Buffer.concat([first, ...rest]) : first, stream);
  }
}

async function runTask(
  edge: OwnerServices,
  { task, wantsStandIn, imageKey }: OwnerQuestion,
  request: CacheRequest,
  visitor: Visitor,
): Promise<[Reply, OwnerNotes] | undefined> {
  switch (task) {
    case "page": {
      const reply = await serveProxied(edge, request, visitor);
      return [reply, ownerNotes(keyRequest(request), reply)];
    }
    case "image":
      return serveImageAsOwner(edge, request, visitor, imageKey);
    case "shield": {
      const { response, ...tiered } = await answerAsShield(edge, request, visitor, wantsStandIn);
      const outcome = { result: "MISS", reason: "cold" } as const;
      return [{ content: { kind: "private", response }, outcome }, { tiered }];
    }
    case "forget":
      return void forgetReplica(keyRequest(request));
  }
}

async function answerQuestion(
  edge: OwnerServices,
  question: OwnerQuestion,
  stream: ServerHttp2Stream,
  cancellation: Cancellation,
): Promise<void> {
  const answer = new Answer(stream);
  const refusal: OwnerLine = { refused: true };
  let trailers: () => HeaderMap | undefined = () => undefined;
  stream.once("wantTrailers", () =>
    stream.sendTrailers({ [END_TRAILER]: toJson(trailers() ?? {}) }),
  );

  const { id, peer, localPort, headers } = question.visitor;
  const message = standIn({ method: question.routed.method, headers }, localPort);
  const { regionName, writtenParameters } = question;
  const asked: EdgeRequest = { message, id, peer, regionName, beganAt: performance.now() };
  const request = await adoptQuestion(edge, asked, question);
  if (!request) return answer.end(refusal);
  request.writtenParameters = writtenParameters;

  try {
    const done = await runTask(edge, question, request, {
      cancellation,
      onInterim: answer.interim,
    });
    if (!done) return answer.end(refusal);
    const [{ content, outcome, lookup }, notes] = done;
    if (content.kind === "private") trailers = () => content.response.trailers;
    const [sent, body] = takeApart(edge, request, content);
    if (body instanceof Readable) cancellation.onCancel(() => body.destroy());
    const line: OwnerLine = { content: sent, outcome, lookup, notes };
    if (answer.line(line, sent.kind !== "stored")) answer.send(edge, request.site.project.id, body);
  } catch (error) {
    if (!(error instanceof EdgeError)) throw error;
    answer.end({ thrown: sentError(error) } satisfies OwnerLine);
  }
}

async function answerCall(edge: OwnerServices, call: ForwardedCall, stream: ServerHttp2Stream) {
  const { method, url, headers, bytes, ...rest } = call.request;
  const message = standIn({ method, url, headers }, undefined, [await readBytes(stream, bytes)]);
  const request = { ...rest, message, beganAt: performance.now() };
  stream.resume();
  new Answer(stream).end(...(await answerForwarded(edge, request)));
}

/** It never rejects. A stream that is cut leaves the asker to serve its visitor by itself. */
export async function answerSibling(edge: OwnerServices, stream: ServerHttp2Stream): Promise<void> {
  const cancellation = new Cancellation();
  stream.on("error", () => {});
  stream.once("end", () => stream.destroy());
  stream.once("close", () => cancellation.cancel());
  try {
    const question = await readLine<OwnerQuestion | ForwardedCall>(stream);
    if (question.task === "call") return await answerCall(edge, question, stream);
    stream.resume();
    await answerQuestion(edge, question, stream, cancellation);
  } catch (err) {
    if (err !== CANCELLED && !stream.destroyed)
      edge.log.error({ err }, "Could not answer another worker");
    stream.destroy();
  }
}

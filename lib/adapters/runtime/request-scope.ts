import { AsyncLocalStorage } from "node:async_hooks";
import { EventEmitter } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { Server } from "node:net";
import { ENCODED_TAG_HEADER, TAG_HEADER } from "@/lib/protocol/cache/tags";

/** The headers that carry these tags. Node.js cannot send every character, so some go percent-encoded. */
export function tagHeaders(tags: string[]): Record<string, string> {
  const isPlain = (tag: string) => /^[ -~]*$/.test(tag);
  const plain = tags.filter(isPlain).join(",");
  const others = tags.filter((tag) => !isPlain(tag)).join(",");
  return {
    ...(plain && { [TAG_HEADER]: plain }),
    ...(others && { [ENCODED_TAG_HEADER]: encodeURIComponent(others.toWellFormed()) }),
  };
}

type Head = Record<string, unknown> | unknown[];

/** Takes the tag header out of what is passed to `writeHead`, where it would replace one that was set before. */
function takeTags(head: Head): { rest: Head; tags: unknown[] } {
  const isTag = (name: unknown) => String(name).toLowerCase() === TAG_HEADER;
  const pairs = !Array.isArray(head)
    ? Object.entries(head)
    : Array.isArray(head[0])
      ? (head as unknown[][])
      : head.flatMap((name, index) => (index % 2 ? [] : [[name, head[index + 1]]]));
  const others = pairs.filter(([name]) => !isTag(name));
  return {
    rest: Array.isArray(head) ? others.flat() : Object.fromEntries(others),
    tags: pairs.filter(([name]) => isTag(name)).map(([, value]) => value),
  };
}

/** One request to the app's server, and what is to be done to its response. */
export class RequestScope {
  private tags: Set<string> | undefined;

  constructor(
    readonly request: IncomingMessage,
    readonly response: ServerResponse,
  ) {}

  /** Tags that come after the head has gone are dropped. */
  addTags(tags: string[]): void {
    if (this.response.headersSent) return;
    this.tags ??= this.mergeAtHead();
    for (const tag of tags) this.tags.add(tag);
  }

  addHeader(name: string, value: string | string[] | number | undefined): void {
    if (value !== undefined && !this.response.headersSent)
      this.response.appendHeader(name, String(value));
  }

  setHeader(name: string, value: string | string[] | number | undefined): void {
    if (value !== undefined && !this.response.headersSent) this.response.setHeader(name, value);
  }

  /** Keeps the response open until `work` has settled, so that its end means that the work is done. */
  endAfter(work: Promise<unknown>): void {
    const { response } = this;
    const { end } = response;
    response.end = (...args: unknown[]) => {
      const finish = () => Reflect.apply(end, response, args);
      work.then(finish, finish);
      return response;
    };
  }

  /** Sends nothing of the response, not even its head, until `work` has settled. */
  sendAfter(work: Promise<unknown>): void {
    this.response.cork();
    this.endAfter(work.finally(() => this.response.uncork()));
  }

  private mergeAtHead(): Set<string> {
    const added = new Set<string>();
    const { response } = this;
    const { writeHead } = response;
    response.writeHead = (...args: unknown[]) => {
      const own: unknown[] = [response.getHeader(TAG_HEADER)];
      const last = args.at(-1);
      if (typeof last === "object" && last) {
        const { rest, tags } = takeTags(last as Head);
        args[args.length - 1] = rest;
        own.push(...tags);
      }
      const ownTags = own.flat().filter(Boolean).join(",");
      if (ownTags) response.setHeader(TAG_HEADER, ownTags);
      for (const [name, tags] of Object.entries(tagHeaders([...added])))
        response.appendHeader(name, tags);
      return Reflect.apply(writeHead, response, args);
    };
    return added;
  }
}

const storage = new AsyncLocalStorage<RequestScope>();

/** Those whose responses have not closed. */
export const openRequests = new Set<RequestScope>();

export function currentRequest(): RequestScope | undefined {
  return storage.getStore();
}

/** Gives each request to an HTTP, HTTPS or HTTP/2 server of this process a scope. */
export function scopeRequests(): void {
  Server.prototype.emit = function (this: Server, event: string | symbol, ...args: unknown[]) {
    const emit = () => EventEmitter.prototype.emit.call(this, event, ...args);
    const [request, response] = args as [IncomingMessage, ServerResponse | undefined];
    if (event !== "request" || !response?.setHeader) return emit();
    const scope = new RequestScope(request, response);
    openRequests.add(scope);
    response.once("close", () => openRequests.delete(scope));
    // The body's events come from the socket, which is outside the scope.
    const emitOnRequest = request.emit;
    request.emit = (...parts: unknown[]) =>
      storage.run(scope, () => Reflect.apply(emitOnRequest, request, parts));
    return storage.run(scope, emit);
  };
}

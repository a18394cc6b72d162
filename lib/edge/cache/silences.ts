import { LRUCache } from "lru-cache";
import type { RoutedRequest } from "../model/request";

const MAX_ORIGINS = 1000;

const keyOf = ({ site, origin }: RoutedRequest) => `${site.deployment.id} ${origin}`;

/**
 * Which origins hang: a visitor gave up waiting for one, and it answered no fill meanwhile or since.
 * One that refuses or answers with an error is not counted, since trying it first costs a visitor nothing.
 */
export class Silences {
  private readonly origins = new LRUCache<string, { answers: number; untilMs: number }>({
    max: MAX_ORIGINS,
  });

  isSilent(request: RoutedRequest): boolean {
    return request.state.nowMs() < (this.origins.get(keyOf(request))?.untilMs ?? 0);
  }

  /** A number that from now on changes whenever the origin answers. */
  answers(request: RoutedRequest): number {
    const key = keyOf(request);
    if (!this.origins.has(key)) this.origins.set(key, { answers: 0, untilMs: 0 });
    return this.origins.get(key)?.answers ?? 0;
  }

  noteAnswer(request: RoutedRequest): void {
    const known = this.origins.size > 0 && this.origins.get(keyOf(request));
    if (!known) return;
    known.answers++;
    known.untilMs = 0;
  }

  /** A wait has been in vain. `answers` is from when it began. */
  noteWait(request: RoutedRequest, answers: number, holdsMs: number): void {
    if (answers !== this.answers(request)) return;
    this.origins.set(keyOf(request), { answers, untilMs: request.state.nowMs() + holdsMs });
  }
}

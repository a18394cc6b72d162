/** Finds the headers and cookies that conditions name, in one pass over a head, however many they name. */

import { trimmedSlice } from "../http/request-head";

export interface Picked<Field> {
  field: Field;
  /** As sent. The values of a repeated name have a line feed between them. */
  sent: string;
}

/** What was picked from all the lines of a head but its last. */
export interface PickedStart<Field> {
  text: string;
  picked: readonly Picked<Field>[];
}

const CASE_BIT = 32;
const COLON = 58;
const COOKIE = "cookie";

/** Whether a name in lower case stands at a place in a text, in any case. */
function standsAt(text: string, at: number, name: string): boolean {
  for (let index = 0; index < name.length; index++) {
    const code = text.charCodeAt(at + index);
    if ((code >= 65 && code <= 90 ? code | CASE_BIT : code) !== name.charCodeAt(index))
      return false;
  }
  return true;
}

function add<Field>(picked: Picked<Field>[], field: Field, sent: string): void {
  for (let at = 0; at < picked.length; at++) {
    const earlier = picked[at] as Picked<Field>;
    if (earlier.field !== field) continue;
    picked[at] = { field, sent: `${earlier.sent}\n${sent}` };
    return;
  }
  picked.push({ field, sent });
}

/** Names by their first letter, since to cut each name out of a head and look it up would cost several times more. */
type Index<Field> = ({ name: string; field: Field }[] | undefined)[];

const slotOf = (text: string, at: number) => text.charCodeAt(at) & 31;

export class HeaderPicker<Field> {
  private readonly headers: Index<Field> = Array(32).fill(undefined);
  private readonly cookies: Index<Field> = Array(32).fill(undefined);
  private readsCookies = false;

  /** `name` is in lower case. */
  add(kind: "header" | "cookie", name: string, field: Field): void {
    const index = kind === "header" ? this.headers : this.cookies;
    const slot = slotOf(name, 0);
    index[slot] ??= [];
    index[slot].push({ name, field });
    this.readsCookies ||= kind === "cookie";
  }

  /** A browser puts its cookies last, and on one connection often changes nothing else. `last` then still holds. */
  pickStart(text: string, last?: PickedStart<Field>): PickedStart<Field> {
    const end = last?.text.length ?? 0;
    if (last && end > 0 && text[end] === "\r" && text.slice(0, end) === last.text) return last;
    const start = text.slice(0, Math.max(0, text.lastIndexOf("\r")));
    return { text: start, picked: this.pick(start) };
  }

  /** Takes the text of `HeaderLines`, and gives what it has in the order in which it has it. */
  pick(text: string, start?: PickedStart<Field>): Picked<Field>[] {
    const picked = start ? start.picked.slice() : [];
    for (let at = (start?.text.length ?? 0) + 2, end = 0; at < text.length; at = end + 2) {
      end = text.indexOf("\r", at);
      if (end === -1) end = text.length;
      const named = this.headers[slotOf(text, at)];
      for (let index = 0; named && index < named.length; index++) {
        const { name, field } = named[index] as (typeof named)[number];
        const colon = at + name.length;
        if (colon < end && text.charCodeAt(colon) === COLON && standsAt(text, at, name))
          add(picked, field, trimmedSlice(text, colon + 1, end));
      }
      const colon = at + COOKIE.length;
      const mayBeCookie = this.readsCookies && colon < end && text.charCodeAt(colon) === COLON;
      if (mayBeCookie && standsAt(text, at, COOKIE))
        this.pickCookies(text.slice(colon + 1, end), picked);
    }
    return picked;
  }

  private pickCookies(line: string, picked: Picked<Field>[]): void {
    for (let at = 0, end = 0; at < line.length; at = end + 1) {
      end = line.indexOf(";", at);
      if (end === -1) end = line.length;
      while (at < end && line.charCodeAt(at) <= 32) at++;
      const named = this.cookies[slotOf(line, at)];
      for (let index = 0; named && index < named.length; index++) {
        const { name, field } = named[index] as (typeof named)[number];
        let equals = at + name.length;
        if (equals >= end || !standsAt(line, at, name)) continue;
        while (equals < end && line.charCodeAt(equals) <= 32) equals++;
        if (line[equals] === "=") add(picked, field, trimmedSlice(line, equals + 1, end));
      }
    }
  }
}

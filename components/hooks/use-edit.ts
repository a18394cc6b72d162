"use client";

import { type ReactNode, useRef, useState } from "react";
import { canonicalJson, isSame } from "@/lib/protocol/text/same-json";
import { type Action, type ActionOptions, useAction } from "./use-action";

/** A whole record in a person's words, by label. */
export type Description = Record<string, ReactNode>;

export interface Conflict {
  message: string;
  theirs: Description;
  /** What going ahead would make it. For a delete, what the person saw. */
  mine: Description;
  isEdit: boolean;
  /** Lets the next submission replace this version of theirs, and no later one. */
  accept(): void;
}

/** What a form needs to know of its `useAction` or `useEdit`. */
export interface Submission {
  pending: boolean;
  formError?: string;
  conflict?: Conflict;
}

/** The record that a write is about, as the page shows it. */
export interface Subject<Values> {
  /** In the shape that the operation gives to `requireUnchanged`. Absent for a record that is new. */
  current?: Values;
  describe?(values: Values): Description;
}

/**
 * `useAction` for an edit or a delete. It remembers the record as it was when the form opened, and
 * says so with each write, so that the server can refuse to destroy a colleague's newer work.
 */
export function useEdit<Values extends object, Data>(
  serverAction: Action<Data>,
  { current, describe, ...options }: Subject<Values> & ActionOptions<Data>,
) {
  const [{ seen, round }, setStart] = useState({ seen: current, round: 0 });
  const [clash, setClash] = useState<{ message: string; theirs: Values; mine?: Partial<Values> }>();
  const accepted = useRef<Values>(undefined);
  const action = useAction(serverAction, options);

  function send(input: object, names: string[], mine?: Partial<Values>) {
    const base = new Map(Object.entries(accepted.current ?? seen ?? {}));
    const expected =
      seen && Object.fromEntries(names.map((name) => [name, base.get(name) ?? null]));
    action.run(
      { ...input, expected },
      {
        onSuccess(result) {
          if (result.ok) {
            accepted.current = undefined;
            setClash(undefined);
            setStart({ seen: seen && { ...seen, ...mine }, round });
          } else if (result.error.reason === "changed") {
            const { message, current: theirs } = result.error;
            setClash({ message, theirs: theirs as Values, mine });
          }
        },
      },
    );
  }

  const conflict: Conflict | undefined = clash && {
    message: clash.message,
    theirs: describe?.(clash.theirs) ?? {},
    mine: describe?.({ ...clash.theirs, ...(clash.mine ?? seen) }) ?? {},
    isEdit: clash.mine !== undefined,
    accept() {
      accepted.current = clash.theirs;
    },
  };
  return {
    ...action,
    formError: action.failure?.reason === "changed" ? undefined : action.formError,
    conflict,
    /** The record that the fields start from. */
    seen,
    /** Goes up when they must start again. */
    round,
    /** Changes with the record that the page has. */
    version: canonicalJson(current),

    /** Sends `target` and those of `values` that differ. A colleague's change to the rest is kept, unless `alsoExpected` names it. */
    save(target: object, values: Partial<Values>, alsoExpected: (keyof Values & string)[] = []) {
      const before = new Map(Object.entries(seen ?? {}));
      const changed = Object.fromEntries(
        Object.entries(values).filter(
          ([name, value]) => value !== undefined && !(seen && isSame(value, before.get(name))),
        ),
      ) as Partial<Values>;
      send({ ...target, ...changed }, [...Object.keys(changed), ...alsoExpected], changed);
    },

    /** Sends `input` as it is, provided that nothing of the record has changed. `mine` is what it makes of the record, unless it deletes it. */
    runIfUnchanged(input: object, mine?: Partial<Values>) {
      send(input, Object.keys(accepted.current ?? seen ?? {}), mine);
    },

    /** Drops the person's input, for the newest version that is known. */
    restart() {
      accepted.current = undefined;
      action.reset();
      setClash(undefined);
      setStart({ seen: clash?.theirs ?? current, round: round + 1 });
    },
  };
}

export type Edit<Values extends object, Data = unknown> = ReturnType<typeof useEdit<Values, Data>>;

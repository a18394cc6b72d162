"use client";

import { useState } from "react";
import { toast } from "sonner";
import { forPeople, UNREACHABLE } from "@/components/hooks/fetch-api";
import type { Action } from "@/components/hooks/use-action";
import { type Description, useEdit } from "@/components/hooks/use-edit";
import { useRedraw } from "@/components/hooks/use-redraw";
import { FormDialog } from "@/components/ui/form-dialog";
import { isSame } from "@/lib/protocol/text/same-json";

interface RowWrite<Values> {
  action: Action<unknown>;
  input: object;
  /** The row as the person sees it. */
  seen: Values;
  /** With the row's name, it asks whether to go ahead after a conflict. */
  verb: string;
  name: string;
  /** What a toast says afterwards. */
  done?: string;
}

interface Clash<Values> extends RowWrite<Values> {
  message: string;
  theirs: Values;
}

function ClashDialog<Values extends object>({
  clash: { action, input, seen, verb, name, done, message, theirs },
  describe,
  onClose,
}: {
  clash: Clash<Values>;
  describe(values: Values): Description;
  onClose(): void;
}) {
  const edit = useEdit(action, {
    current: theirs,
    describe,
    onSuccess() {
      if (done) toast.success(done);
      onClose();
    },
  });
  const first = { message, theirs: describe(theirs), mine: describe(seen), isEdit: false };
  return (
    <FormDialog
      title={`${verb} ${name}?`}
      submitLabel={verb}
      action={{ ...edit, conflict: edit.conflict ?? { ...first, accept() {} } }}
      onSubmit={() => edit.runIfUnchanged(input)}
      onClose={onClose}
    />
  );
}

/**
 * For a row's controls that act on one press, such as a bin or a switch. Each says what it saw, and `dialog` shows
 * the conflict if a colleague has changed the row. `write` resolves to whether it was done.
 */
export function useRowWrite<Values extends object>(describe: (values: Values) => Description) {
  const redraw = useRedraw();
  const [clash, setClash] = useState<Clash<Values>>();
  const [running, setRunning] = useState<RowWrite<Values>[]>([]);

  async function write(row: RowWrite<Values>): Promise<boolean> {
    setRunning((rows) => [...rows, row]);
    const result = await row.action({ ...row.input, expected: row.seen }).catch(() => undefined);
    setRunning((rows) => rows.filter((other) => other !== row));
    if (result?.ok) {
      if (row.done) toast.success(row.done);
    } else if (result?.error.reason === "changed") {
      setClash({ ...row, message: result.error.message, theirs: result.error.current as Values });
    } else if (result?.error.code === "not_found") {
      toast.error(
        `Could not ${row.verb.toLowerCase()} ${row.name}. The page was out of date, so nothing was done.`,
      );
    } else toast.error(forPeople(result?.error ?? UNREACHABLE).message);
    // A refusal usually means that the page is out of date.
    if (result) redraw();
    return Boolean(result?.ok);
  }

  const dialog = clash && (
    <ClashDialog clash={clash} describe={describe} onClose={() => setClash(undefined)} />
  );
  /** Whether a write to this row, or without one to any, is on its way. */
  const isWriting = (row?: Values) => running.some(({ seen }) => !row || isSame(seen, row));
  return { write, isWriting, dialog };
}

/** `useRowWrite` for a list in which a switch or a move shows at once, and until the page has been drawn again with it. */
export function useRowsAhead<Row, Values extends object>(
  saved: Row[],
  describe: (values: Values) => Description,
) {
  const { write, isWriting, dialog } = useRowWrite(describe);
  const [ahead, setAhead] = useState<{ of: Row[]; rows: Row[] }>();
  if (ahead && ahead.of !== saved) setAhead(isWriting() ? { ...ahead, of: saved } : undefined);
  return {
    rows: ahead?.rows ?? saved,
    dialog,
    async write(rows: Row[], row: RowWrite<Values>): Promise<void> {
      setAhead({ of: saved, rows });
      if (!(await write(row))) setAhead(undefined);
    },
  };
}

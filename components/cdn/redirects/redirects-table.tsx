"use client";

import { Pencil, Trash2, Undo2 } from "lucide-react";
import { useState } from "react";
import { deleteRedirectsAction, revertRedirectsAction } from "@/app/actions/redirects";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Button } from "@/components/ui/button";
import { ChangeBadge, ChangedBy } from "@/components/ui/staging";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { useRefusal } from "@/components/workspace/workspace";
import { bareRedirect } from "@/lib/protocol/redirects/redirect";
import type { ListedRedirect } from "@/lib/protocol/redirects/views";
import { StagingNote } from "../staging/notices";
import { useRowWrite } from "../staging/use-row-write";
import { SortHeader } from "./list-controls";
import {
  Address,
  describeRedirect,
  Options,
  Previous,
  rowId,
  STATUS_NAMES,
} from "./redirect-cells";
import { RedirectDialog } from "./redirect-dialog";

const ROW_ACTIONS = {
  Delete: {
    action: deleteRedirectsAction,
    icon: Trash2,
    done: "Staged the removal of",
    what: "the redirect from",
  },
  Undo: {
    action: revertRedirectsAction,
    icon: Undo2,
    done: "Undid the change to",
    what: "the change to",
  },
};

/** The form for the row that the address names, as that row was when the form opened. */
function OpenRedirect({
  projectId,
  redirect,
  onClose,
}: {
  projectId: string;
  redirect?: ListedRedirect;
  onClose(): void;
}) {
  const [opened] = useState(redirect);
  if (opened)
    return (
      <RedirectDialog projectId={projectId} previous={bareRedirect(opened)} onClose={onClose} />
    );
  return (
    <StagingNote title="This redirect is not here" tab="changes" onClose={onClose}>
      Someone may have removed it, or it is now on another page. Search for its source to find out.
    </StagingNote>
  );
}

/** The redirects as they will be once published, or with `isDiff` only the staged changes. */
export function RedirectsTable({
  projectId,
  redirects,
  isDiff,
}: {
  projectId: string;
  redirects: ListedRedirect[];
  isDiff: boolean;
}) {
  const [editing, setEditing] = useUrlState("edit");
  const refusal = useRefusal("routes:stage");
  const edited = redirects.find((redirect) => rowId(redirect) === editing);
  const { write, isWriting, dialog } = useRowWrite(describeRedirect);
  const verb = isDiff ? "Undo" : "Delete";
  const { action, icon: Icon, done, what } = ROW_ACTIONS[verb];
  const seenOf = (row: ListedRedirect) => ({
    ...bareRedirect(row),
    ...(isDiff && { action: row.action }),
  });

  function act(row: ListedRedirect) {
    const { source, caseSensitive } = row;
    return write({
      action,
      input: { project: projectId, redirects: [{ source, caseSensitive }] },
      seen: seenOf(row),
      verb,
      name: `${what} ${source}`,
      done: `${done} ${source}`,
    });
  }

  return (
    <>
      <Table
        label={isDiff ? "Changed redirects" : "Redirects"}
        head={
          <>
            <SortHeader field="source" className="md:w-[40%]">
              Source
            </SortHeader>
            <SortHeader field="destination" wide className="w-[42%]">
              Destination
            </SortHeader>
            <SortHeader field="statusCode">Status</SortHeader>
            <Th className="w-px">
              <span className="sr-only">Actions</span>
            </Th>
          </>
        }
      >
        {redirects.map((redirect) => (
          <Tr key={rowId(redirect)}>
            <Td>
              <div className="flex flex-wrap items-center gap-x-2 gap-y-1">
                <Address text={redirect.source} />
                {redirect.action && <ChangeBadge action={redirect.action} />}
                <Options redirect={redirect} />
                <ChangedBy authors={redirect.authors} />
              </div>
              <div className="mt-0.5 text-muted md:hidden">
                <Address text={`→\u00a0${redirect.destination}`} />
                <Previous redirect={redirect} />
              </div>
            </Td>
            <Td wide>
              <Address text={redirect.destination} />
              <Previous redirect={redirect} />
            </Td>
            <Td title={STATUS_NAMES[redirect.statusCode]} className="tabular-nums">
              {redirect.statusCode}
            </Td>
            <Td>
              <div className="flex justify-end gap-1">
                {!isDiff && (
                  <Button
                    variant="ghost"
                    size="icon"
                    aria-label={`Edit ${redirect.source}`}
                    refusal={refusal}
                    onClick={() => setEditing(rowId(redirect))}
                  >
                    <Pencil />
                  </Button>
                )}
                <Button
                  variant="ghost"
                  size="icon"
                  aria-label={`${verb} ${redirect.source}`}
                  pending={isWriting(seenOf(redirect))}
                  refusal={refusal}
                  onClick={() => act(redirect)}
                >
                  <Icon />
                </Button>
              </div>
            </Td>
          </Tr>
        ))}
      </Table>
      {editing && (
        <OpenRedirect
          key={editing}
          projectId={projectId}
          redirect={edited}
          onClose={() => setEditing(null)}
        />
      )}
      {dialog}
    </>
  );
}

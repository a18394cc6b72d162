"use client";

import { Pencil, Trash2, Undo2 } from "lucide-react";
import { toast } from "sonner";
import { deleteRedirectsAction, revertRedirectsAction } from "@/app/actions/redirects";
import { useAction } from "@/components/hooks/use-action";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Button } from "@/components/ui/button";
import { ChangeBadge } from "@/components/ui/staging";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { useRefusal } from "@/components/workspace/workspace";
import type { ListedRedirect } from "@/lib/protocol/redirects/views";
import { SortHeader } from "./list-controls";
import { Address, Options, Previous, rowId, STATUS_NAMES } from "./redirect-cells";
import { RedirectDialog } from "./redirect-dialog";

interface RowProps {
  projectId: string;
  redirect: ListedRedirect;
}

const ROW_ACTIONS = {
  Delete: { action: deleteRedirectsAction, icon: Trash2, done: "Staged the removal of" },
  Undo: { action: revertRedirectsAction, icon: Undo2, done: "Undid the change to" },
};

function RowAction({
  verb,
  projectId,
  redirect: { source, caseSensitive },
}: RowProps & { verb: keyof typeof ROW_ACTIONS }) {
  const { action, icon: Icon, done } = ROW_ACTIONS[verb];
  const { run, pending } = useAction<unknown>(action, {
    toastErrors: true,
    onSuccess: () => toast.success(`${done} ${source}`),
  });
  return (
    <Button
      variant="ghost"
      size="icon"
      aria-label={`${verb} ${source}`}
      pending={pending}
      refusal={useRefusal("routes:stage")}
      onClick={() => run({ project: projectId, redirects: [{ source, caseSensitive }] })}
    >
      <Icon />
    </Button>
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
                <RowAction
                  verb={isDiff ? "Undo" : "Delete"}
                  projectId={projectId}
                  redirect={redirect}
                />
              </div>
            </Td>
          </Tr>
        ))}
      </Table>
      {edited && (
        <RedirectDialog projectId={projectId} previous={edited} onClose={() => setEditing(null)} />
      )}
    </>
  );
}

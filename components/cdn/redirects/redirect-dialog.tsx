"use client";

import { useState } from "react";
import { toast } from "sonner";
import { saveRedirectAction } from "@/app/actions/redirects";
import { useAction } from "@/components/hooks/use-action";
import { SelectField, TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { useRefusal } from "@/components/workspace/workspace";
import { REDIRECT_STATUSES, type Redirect } from "@/lib/protocol/redirects/redirect";
import { OptionSwitch } from "./option-switch";
import { STATUS_NAMES } from "./redirect-cells";

interface RedirectDialogProps {
  projectId: string;
  /** The redirect to edit. */
  previous?: Redirect;
  onClose(): void;
}

export function RedirectDialog({ projectId, previous: given, onClose }: RedirectDialogProps) {
  // The row as it was when editing began, which is how the server notices someone else's change.
  const [previous] = useState(given);
  const [caseSensitive, setCaseSensitive] = useState(previous?.caseSensitive ?? false);
  const [preserveQueryParams, setPreserveQueryParams] = useState(
    previous?.preserveQueryParams ?? false,
  );
  const action = useAction(saveRedirectAction, {
    fields: ["source", "destination"],
    onSuccess() {
      toast.success("Staged the redirect");
      onClose();
    },
  });
  return (
    <FormDialog
      title={previous ? "Edit redirect" : "Add redirect"}
      description="Visitors see it once you publish."
      submitLabel="Stage redirect"
      refusal={useRefusal("routes:stage")}
      action={action}
      onClose={onClose}
      onSubmit={(values) =>
        action.run({
          project: projectId,
          previous,
          redirect: { ...values, caseSensitive, preserveQueryParams, query: previous?.query },
        })
      }
    >
      <TextField
        code
        name="source"
        label="Source"
        placeholder="/old-page"
        hint="An exact path, or a full URL to match one host only."
        defaultValue={previous?.source}
        error={action.errors.source}
      />
      <TextField
        code
        name="destination"
        label="Destination"
        placeholder="/new-page"
        defaultValue={previous?.destination}
        error={action.errors.destination}
      />
      <SelectField
        name="statusCode"
        label="Status"
        hint="Browsers remember a permanent redirect, even after you remove it."
        defaultValue={previous?.statusCode ?? 307}
      >
        {REDIRECT_STATUSES.map((code) => (
          <option key={code} value={code}>{`${code} ${STATUS_NAMES[code]}`}</option>
        ))}
      </SelectField>
      <OptionSwitch
        label="Case-sensitive"
        hint="Match only this letter case."
        checked={caseSensitive}
        onChange={setCaseSensitive}
      />
      <OptionSwitch
        label="Keep the query"
        hint="Add the visitor's query to the destination."
        checked={preserveQueryParams}
        onChange={setPreserveQueryParams}
      />
    </FormDialog>
  );
}

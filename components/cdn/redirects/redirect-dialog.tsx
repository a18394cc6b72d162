"use client";

import { useState } from "react";
import { flushSync } from "react-dom";
import { toast } from "sonner";
import { saveRedirectAction } from "@/app/actions/redirects";
import { useEdit } from "@/components/hooks/use-edit";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { SelectField, TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { useRefusal } from "@/components/workspace/workspace";
import { REDIRECT_STATUSES, type Redirect } from "@/lib/protocol/redirects/redirect";
import { OptionSwitch } from "./option-switch";
import { describeRedirect, STATUS_NAMES } from "./redirect-cells";

interface RedirectDialogProps {
  projectId: string;
  /** The redirect to edit. */
  previous?: Redirect;
  onClose(): void;
}

export function RedirectDialog({ projectId, previous, onClose }: RedirectDialogProps) {
  const [isNew, setNew] = useState(!previous);
  const [caseSensitive, setCaseSensitive] = useState(previous?.caseSensitive ?? false);
  const [preserveQueryParams, setPreserveQueryParams] = useState(
    previous?.preserveQueryParams ?? false,
  );
  function save(input: unknown) {
    const { expected, ...redirect } = input as { expected?: object };
    return saveRedirectAction({
      project: projectId,
      redirect,
      ...(!isNew && { previous, expected }),
    });
  }
  const action = useEdit(save, {
    current: previous,
    describe: describeRedirect,
    fields: ["source", "destination"],
    onSuccess() {
      toast.success("Staged the redirect");
      onClose();
    },
  });
  const removal = action.failure?.code === "not_found" && !isNew && (
    <Callout tone="bad">
      <p>Someone has removed this redirect since you opened it. Nothing has been saved.</p>
      <Button
        size="sm"
        className="mt-2"
        onClick={({ currentTarget: { form } }) => {
          flushSync(() => setNew(true));
          form?.requestSubmit();
        }}
      >
        Stage yours as a new redirect
      </Button>
    </Callout>
  );
  return (
    <FormDialog
      title={previous ? "Edit redirect" : "Add redirect"}
      description="Visitors see it once you publish."
      submitLabel="Stage redirect"
      refusal={useRefusal("routes:stage")}
      action={removal ? { pending: action.pending } : action}
      notice={removal}
      onClose={onClose}
      onSubmit={({ source, destination, statusCode }) => {
        const values = {
          source,
          destination,
          statusCode: Number(statusCode),
          caseSensitive,
          preserveQueryParams,
        };
        if (isNew) action.run({ ...previous, ...values });
        else action.save({}, values);
      }}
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

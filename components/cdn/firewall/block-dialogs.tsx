"use client";

import { useState } from "react";
import { toast } from "sonner";
import { useAction } from "@/components/hooks/use-action";
import { useEdit } from "@/components/hooks/use-edit";
import { SelectField, TextAreaField, TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { formatCount, plural } from "@/components/ui/format";
import { ALL_HOSTS, IP_ACTIONS, type IpBlock } from "@/lib/protocol/firewall/config";
import { stageChange } from "./firewall-api";
import { readAddressList } from "./read-address-list";
import { ACTION_NAMES, describeItem } from "./summaries";

const STAGES = "Saving stages it. Visitors see nothing until you publish.";

interface DialogProps {
  projectId: string;
  onClose(): void;
}

/** The first error in a member of any of the blocks that were sent, and which block that is. */
function faultIn(errors: Record<string, string>, member: keyof IpBlock) {
  const [at, message] = Object.entries(errors).find(([one]) => one.endsWith(`.${member}`)) ?? [];
  return message ? { index: Number(at?.split(".")[1]), message } : undefined;
}

function submission<Action extends { errors: Record<string, string> }>(action: Action): Action {
  const isPlaced = (["ip", "hostname", "notes"] as const).some((one) =>
    faultIn(action.errors, one),
  );
  return isPlaced ? { ...action, formError: undefined } : action;
}

function BlockFields({ block, errors }: { block?: IpBlock; errors: Record<string, string> }) {
  return (
    <>
      <div className="grid grid-cols-[7rem_1fr] gap-2">
        <SelectField label="Action" name="action" defaultValue={block?.action}>
          {IP_ACTIONS.map((action) => (
            <option key={action} value={action}>
              {ACTION_NAMES[action]}
            </option>
          ))}
        </SelectField>
        <TextField
          label="Host"
          name="hostname"
          code
          placeholder="All hosts"
          defaultValue={block?.hostname === ALL_HOSTS ? "" : block?.hostname}
          error={faultIn(errors, "hostname")?.message}
        />
      </div>
      <TextField
        label="Note"
        name="notes"
        autoComplete="off"
        placeholder="Optional"
        defaultValue={block?.notes}
        error={faultIn(errors, "notes")?.message}
      />
    </>
  );
}

function toBlock({ action, hostname, notes }: Record<string, string>) {
  return { action, hostname: hostname?.trim() || ALL_HOSTS, notes: notes || undefined };
}

/** Stages one address, or a pasted list of thousands. */
export function AddBlocksDialog({ projectId: project, onClose }: DialogProps) {
  const [sent, setSent] = useState<ReturnType<typeof readAddressList>>([]);
  const action = useAction(stageChange, {
    onSuccess({ value: { count } }) {
      const known = sent.length - count;
      const skipped = known > 0 ? `. Skipped ${formatCount(known)} already listed.` : "";
      toast.success(`Staged ${plural(count, "IP block")}${skipped}`);
      onClose();
    },
  });
  const fault = faultIn(action.errors, "ip");
  const line = fault && sent.length > 1 ? `Line ${sent[fault.index]?.line}: ` : "";

  function submit(values: Record<string, string>) {
    const listed = readAddressList(values.addresses ?? "");
    const shared = toBlock(values);
    setSent(listed);
    const value = (listed.length > 0 ? listed : [{ ip: "", note: "" }]).map(({ ip, note }) => ({
      ...shared,
      ip,
      notes: shared.notes ?? (note || undefined),
    }));
    action.run({ project, action: "ip.import", value });
  }
  return (
    <FormDialog
      title="Block addresses"
      description={STAGES}
      submitLabel="Stage blocks"
      action={submission(action)}
      onSubmit={submit}
      onClose={onClose}
    >
      <TextAreaField
        label="Addresses and ranges"
        name="addresses"
        rows={6}
        placeholder={"203.0.113.7\n198.51.100.0/24 # a scraper\n2001:db8::/48"}
        hint="Type one, or paste a list. What follows # or ; on a line is its note."
        error={fault && line + fault.message}
      />
      <BlockFields errors={action.errors} />
    </FormDialog>
  );
}

export function EditBlockDialog({
  projectId: project,
  block,
  onClose,
}: DialogProps & { block: IpBlock }) {
  const action = useEdit(stageChange, {
    current: block,
    describe: describeItem,
    onSuccess: onClose,
  });
  function submit(values: Record<string, string>) {
    const value = { ...toBlock(values), ip: values.ip } as Partial<IpBlock>;
    action.runIfUnchanged({ project, action: "ip.update", id: block.id, value }, value);
  }
  return (
    <FormDialog
      title="Edit IP block"
      description={STAGES}
      submitLabel="Stage block"
      action={submission(action)}
      onSubmit={submit}
      onClose={onClose}
    >
      <TextField
        label="Address or range"
        name="ip"
        code
        defaultValue={block.ip}
        error={faultIn(action.errors, "ip")?.message}
      />
      <BlockFields block={block} errors={action.errors} />
    </FormDialog>
  );
}

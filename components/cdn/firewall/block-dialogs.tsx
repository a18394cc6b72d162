"use client";

import { useState } from "react";
import { toast } from "sonner";
import { useAction } from "@/components/hooks/use-action";
import { useEdit } from "@/components/hooks/use-edit";
import { SelectField, TextAreaField, TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { formatCount, plural } from "@/components/ui/format";
import { errorMessage } from "@/lib/protocol/errors";
import { IP_ACTIONS, type IpBlock } from "@/lib/protocol/firewall/config";
import { readRangeFile } from "@/lib/protocol/firewall/range-file";
import { ALL_HOSTS } from "@/lib/protocol/firewall/values";
import { stageChange } from "./firewall-api";
import { ACTION_NAMES, describeItem } from "./summaries";

const STAGES = "Saving stages it. Visitors see nothing until you publish.";

interface DialogProps {
  projectId: string;
  onClose(): void;
}

/** The first error in a member of any of the blocks that were sent. */
function faultIn(errors: Record<string, string>, member: keyof IpBlock): string | undefined {
  return Object.entries(errors).find(([at]) => at.endsWith(`.${member}`))?.[1];
}

function complain(message: string, line?: number): Error {
  return new Error(line ? `Line ${line}: ${message}` : message);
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
          error={faultIn(errors, "hostname")}
        />
      </div>
      <TextField
        label="Note"
        name="notes"
        autoComplete="off"
        placeholder="Optional"
        defaultValue={block?.notes}
        error={faultIn(errors, "notes")}
      />
    </>
  );
}

function toBlock({ action, hostname, notes }: Record<string, string>) {
  return { action, hostname: hostname?.trim() || ALL_HOSTS, notes: notes || undefined };
}

/** Stages one address, or a pasted list of thousands. */
export function AddBlocksDialog({ projectId: project, onClose }: DialogProps) {
  const [list, setList] = useState<{ count: number; fault?: string }>({ count: 0 });
  const action = useAction(stageChange, {
    onSuccess({ value: { count } }) {
      const known = list.count - count;
      const skipped = known > 0 ? `. Skipped ${formatCount(known)} already listed.` : "";
      toast.success(`Staged ${plural(count, "IP block")}${skipped}`);
      onClose();
    },
  });

  function submit(values: Record<string, string>) {
    const { notes, ...shared } = toBlock(values);
    try {
      const ranges = readRangeFile(new TextEncoder().encode(values.addresses), complain);
      const value = ranges.map((one) => ({ ...shared, ip: one.ip, notes: one.notes ?? notes }));
      setList({ count: value.length });
      action.run({ project, action: "ip.import", value });
    } catch (error) {
      action.reset();
      setList({ count: 0, fault: errorMessage(error) });
    }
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
        hint="One to a line, with any note after it. You can paste a block list, CSV or nginx's deny lines."
        error={list.fault ?? faultIn(action.errors, "ip")}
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
        error={faultIn(action.errors, "ip")}
      />
      <BlockFields block={block} errors={action.errors} />
    </FormDialog>
  );
}

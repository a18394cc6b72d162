import { CopyButton } from "./code";

function RecordPart({ label, text, of }: { label: string; text: string; of?: string }) {
  return (
    <div className="min-w-0">
      <dt className="text-muted text-xs">{label}</dt>
      <dd className="flex items-start gap-1">
        <code className="wrap-anywhere min-w-0 text-[13px] leading-6">{text}</code>
        {of && <CopyButton text={text} label={`the ${label.toLowerCase()} of ${of}`} />}
      </dd>
    </div>
  );
}

/** Records to set at a DNS provider, with buttons that copy their parts. */
export function DnsRecords({ records }: { records: Record<"type" | "name" | "value", string>[] }) {
  return records.map(({ type, name, value }) => (
    <dl
      key={value}
      className="grid gap-x-4 gap-y-1 rounded-md border bg-canvas px-3 py-2 md:grid-cols-[3.5rem_2fr_3fr]"
    >
      <RecordPart label="Type" text={type} />
      <RecordPart label="Name" text={name} of={`the ${type} record`} />
      <RecordPart label="Value" text={value} of={`the ${type} record`} />
    </dl>
  ));
}

export function Captures({ captures }: { captures: Record<string, string> }) {
  const entries = Object.entries(captures);
  if (entries.length === 0) return null;
  return (
    <ul aria-label="Captures" className="mt-1.5 flex flex-wrap gap-1">
      {entries.map(([name, text]) => (
        <li
          key={name}
          className="wrap-anywhere rounded-sm border bg-surface px-1.5 font-mono text-ink text-xs leading-5"
        >
          <span className="text-muted">{/^\d/.test(name) ? `$${name}` : name} =</span>{" "}
          {text || '""'}
        </li>
      ))}
    </ul>
  );
}

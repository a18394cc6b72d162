import { TextField } from "@/components/ui/field";

export function NewPasswordField({
  label = "Password",
  error,
}: {
  label?: string;
  error?: string;
}) {
  return (
    <TextField
      label={label}
      name="password"
      type="password"
      autoComplete="new-password"
      hint="At least 10 characters."
      error={error}
    />
  );
}

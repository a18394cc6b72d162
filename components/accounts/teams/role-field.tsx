"use client";

import { useState } from "react";
import { SelectField } from "@/components/ui/field";
import {
  ROLE_NAMES,
  ROLE_SUMMARIES,
  ROLES,
  type Role,
} from "@/lib/control/accounts/teams/permissions";

export function RoleField({ initial }: { initial: Role }) {
  const [role, setRole] = useState(initial);
  return (
    <SelectField
      label="Role"
      name="role"
      value={role}
      onChange={(event) => setRole(event.target.value as Role)}
      hint={ROLE_SUMMARIES[role]}
    >
      {ROLES.map((option) => (
        <option key={option} value={option}>
          {ROLE_NAMES[option]}
        </option>
      ))}
    </SelectField>
  );
}

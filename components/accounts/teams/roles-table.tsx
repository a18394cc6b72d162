import { Check, Minus } from "lucide-react";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import {
  can,
  PERMISSIONS,
  type Permission,
  ROLE_NAMES,
  ROLES,
} from "@/lib/control/accounts/teams/permissions";

/** Each role's permissions, drawn from the table that operations enforce. */
export function RolesTable() {
  const head = (
    <>
      <Th>Permission</Th>
      {ROLES.map((role) => (
        <Th
          key={role}
          className="text-center max-md:h-20 max-md:px-1.5 max-md:[writing-mode:vertical-rl] md:w-24"
        >
          {ROLE_NAMES[role]}
        </Th>
      ))}
    </>
  );
  return (
    <Table label="Permissions by role" head={head}>
      {(Object.keys(PERMISSIONS) as Permission[]).map((permission) => (
        <Tr key={permission}>
          <Td className="h-10 first-letter:uppercase">{PERMISSIONS[permission].action}</Td>
          {ROLES.map((role) => (
            <Td key={role} className="h-10 max-md:px-1.5 [&_svg]:mx-auto [&_svg]:size-4">
              {can(role, permission) ? (
                <Check role="img" aria-label="Yes" className="text-good" />
              ) : (
                <Minus role="img" aria-label="No" className="text-line-strong" />
              )}
            </Td>
          ))}
        </Tr>
      ))}
    </Table>
  );
}

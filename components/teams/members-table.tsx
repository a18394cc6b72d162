import { Avatar } from "@/components/ui/avatar";
import { Badge } from "@/components/ui/badge";
import { RelativeTime } from "@/components/ui/relative-time";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { ROLE_NAMES } from "@/lib/teams/permissions";
import type { Member } from "@/lib/teams/read-teams";

export function MembersTable({ members }: { members: Member[] }) {
  return (
    <Table
      label="Members"
      head={
        <>
          <Th>Member</Th>
          <Th>Role</Th>
          <Th wide numeric>
            Joined
          </Th>
        </>
      }
    >
      {members.map(({ userId, name, email, role, createdAt }) => (
        <Tr key={userId}>
          <Td>
            <div className="flex items-center gap-3">
              <Avatar name={name} round className="size-8 text-[13px]" />
              <div className="wrap-anywhere">
                <p className="font-medium">{name}</p>
                <p className="text-[13px] text-muted">{email}</p>
              </div>
            </div>
          </Td>
          <Td>
            <Badge>{ROLE_NAMES[role]}</Badge>
          </Td>
          <Td wide numeric className="text-muted">
            <RelativeTime at={createdAt} />
          </Td>
        </Tr>
      ))}
    </Table>
  );
}

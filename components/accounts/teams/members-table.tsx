import { Avatar } from "@/components/ui/avatar";
import { Badge } from "@/components/ui/badge";
import { RelativeTime } from "@/components/ui/relative-time";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { ROLE_NAMES } from "@/lib/control/accounts/teams/permissions";
import type { Member } from "@/lib/control/accounts/teams/read-teams";
import { MemberActions } from "./member-actions";

export function MembersTable({ members }: { members: Member[] }) {
  const ownerCount = members.filter(({ role }) => role === "OWNER").length;
  return (
    <Table
      label="Members"
      head={
        <>
          <Th>Member</Th>
          <Th wide>Role</Th>
          <Th wide numeric>
            Joined
          </Th>
          <Th className="w-24">
            <span className="sr-only">Actions</span>
          </Th>
        </>
      }
    >
      {members.map((member) => (
        <Tr key={member.userId}>
          <Td className="md:w-1/2">
            <div className="flex items-center gap-3">
              <Avatar name={member.name} round className="size-8 text-[13px] max-sm:hidden" />
              <div className="wrap-anywhere">
                <p className="font-medium">{member.name}</p>
                <p className="text-[13px] text-muted">{member.email}</p>
                <p className="text-[13px] md:hidden">{ROLE_NAMES[member.role]}</p>
              </div>
            </div>
          </Td>
          <Td wide>
            <Badge>{ROLE_NAMES[member.role]}</Badge>
          </Td>
          <Td wide numeric className="text-muted">
            <RelativeTime at={member.createdAt} />
          </Td>
          <Td>
            <MemberActions
              member={member}
              isLastOwner={member.role === "OWNER" && ownerCount === 1}
            />
          </Td>
        </Tr>
      ))}
    </Table>
  );
}

import type { Services } from "@/lib/control/base/context";
import { LINKS } from "../contract/links";
import type { Installed } from "../model/installation-access";

/** The contact is whoever installed it or, once they have left, the team's longest-standing owner. */
export async function accountInfo({ db, settings }: Services, installation: Installed) {
  const { id, team, installerId } = installation;
  const members = await db.member.findMany({
    where: { teamId: team.id, OR: [{ userId: installerId }, { role: "OWNER" }] },
    include: { user: true },
    orderBy: { createdAt: "asc" },
  });
  const user = (members.find(({ userId }) => userId === installerId) ?? members[0])?.user;
  return {
    name: team.name,
    url: settings.url + LINKS.installation(team.slug, id),
    contact: user ? { email: user.email, name: user.name } : null,
  };
}

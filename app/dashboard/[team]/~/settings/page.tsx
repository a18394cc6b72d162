import { DeleteTeamCard, TeamSettingsForm } from "@/components/accounts/teams/team-settings-form";
import { Page } from "@/components/ui/page";

export const metadata = { title: "Team Settings" };

export default function TeamSettingsPage() {
  return (
    <Page title="Team Settings">
      <TeamSettingsForm />
      <DeleteTeamCard />
    </Page>
  );
}

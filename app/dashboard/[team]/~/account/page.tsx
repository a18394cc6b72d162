import { ProfileForm, SignInCards } from "@/components/accounts/account/account-cards";
import { EmailCard } from "@/components/accounts/account/email-card";
import { ActivityTable } from "@/components/cdn/activity/activity-table";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { getSignInState } from "@/lib/control/accounts/auth/manage-account";
import { getUser } from "@/lib/control/accounts/teams/read-teams";
import { listOwnActivity } from "@/lib/control/cdn/activity/list-activity";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Account" };

export default async function AccountPage() {
  const [user, state, events] = await Promise.all([
    load(getUser),
    load(getSignInState),
    load(listOwnActivity),
  ]);
  return (
    <Page title="Account" description="The same in each of your teams.">
      <ProfileForm user={user} />
      <EmailCard user={user} {...state} />
      <SignInCards {...state} />
      {events.length > 0 && (
        <Card
          title="Recent activity"
          description="Sign-ins, and changes to your account and tokens."
        >
          <ActivityTable events={events} />
        </Card>
      )}
    </Page>
  );
}

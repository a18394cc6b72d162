import AccountPage from "@/app/dashboard/[team]/~/account/page";
import { WithoutTeam } from "./without-team";

export const metadata = { title: "Account" };

export default function OwnAccountPage() {
  return (
    <WithoutTeam page="account">
      <AccountPage />
    </WithoutTeam>
  );
}

// Writes the manual's table of Electron's members from the built adapter.
import { supportOfMembers } from "../../dist/electron-members.js";

const START = "- **Absent:**";

/** Returns the page with its last list written anew. */
export function withMembersTable(page) {
  const onLinux = supportOfMembers().filter(({ member }) => member.systems.includes("l"));
  const owners = [...new Set(onLinux.map(({ member }) => member.owner))].sort((a, b) => a.localeCompare(b, "en"));
  const [absent, partial] = [[], []];
  for (const owner of owners) {
    const all = onLinux.filter(({ member }) => member.owner === owner);
    const whole = all.filter(({ isLacking, limit }) => !isLacking && !limit);
    if (all.every(({ isLacking }) => isLacking)) absent.push(`\`${owner}\``);
    else if (whole.length < all.length) partial.push(`\`${owner}\` ${whole.length}/${all.length}`);
  }
  const before = page.slice(0, page.indexOf(START));
  return `${before}${START} ${absent.join(", ")}.\n- **In part,** with the share of members that are whole: ${partial.join(", ")}.\n`;
}

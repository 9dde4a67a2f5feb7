import { userInfo } from "node:os";

/** Gives the user's name on this system, or "". A user id in a container often has none, and Node then throws. */
export function loginName(ask: () => { username: string } = userInfo): string {
  try {
    return ask().username;
  } catch {
    return "";
  }
}

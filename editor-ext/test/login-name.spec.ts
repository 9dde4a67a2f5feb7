import { expect, test } from "@playwright/test";
import { loginName } from "../src/session/login-name";

test("a user id without a name gets an empty suggestion", () => {
  expect(loginName(() => ({ username: "ana" }))).toBe("ana");
  expect(
    loginName(() => {
      throw new Error("uv_os_get_passwd returned ENOENT");
    }),
  ).toBe("");
});

import { execFileSync } from "node:child_process";

/** Runs a program of the system, and gives what it printed. @param {string} command @param {string[]} args */
export function runTool(command, args) {
  // Debian keeps mkfs.fat off an ordinary user's path.
  const env = { ...process.env, MTOOLS_SKIP_CHECK: "1", PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  return execFileSync(command, args, { env, encoding: "utf8", stdio: "pipe" });
}

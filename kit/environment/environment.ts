import { realpathSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Command } from "../../spec/common.ts";
import type { Effects } from "../core/effects.ts";
import { KitError } from "../core/error.ts";
import { builtFile } from "../core/paths.ts";
import { type Child, type StartOptions, start } from "./child.ts";
import { type Dependencies, install } from "./dependencies.ts";
import type { Redirection } from "./resolver.ts";

export type Launch = (command: Command, options?: StartOptions) => Child;

/** The one door through which an issue's code runs. */
export interface Environment {
  /** Installs the issue's packages if need be. `purpose` names what wants to run, for when that is refused. */
  launcher(purpose: string): Promise<Launch>;
}

export interface EnvironmentOptions {
  name: string;
  dir: string;
  dependencies: Dependencies | null;
  /** The issue's source files, relative to its folder. */
  code: string[];
  allowCode: boolean;
}

function refuseCode(purpose: string): KitError {
  return new KitError(
    `${purpose} runs the issue's code, and --no-code forbids that. Read the code, then drop the flag.`,
  );
}

export function createEnvironment(options: EnvironmentOptions, effects: Effects): Environment {
  let variables: Promise<NodeJS.ProcessEnv> | undefined;
  return {
    async launcher(purpose) {
      if (!options.allowCode) throw refuseCode(purpose);
      variables ??= prepare(options, effects);
      const own = await variables;
      return (command, { env, ...rest } = {}) =>
        start(command, { cwd: options.dir, ...rest, env: { ...process.env, ...own, ...env } });
    },
  };
}

async function prepare({ name, dir, dependencies, code }: EnvironmentOptions, effects: Effects) {
  const packages = dependencies && (await install(name, dependencies, effects));
  const folders = new Set([dir, ...code.map((file) => dirname(resolve(dir, file)))]);
  const redirection: Redirection = { packages, roots: [...folders].map((folder) => realpathSync(folder)) };
  const preload = `--import=${pathToFileURL(builtFile("kit/environment/preload.js"))}`;
  const bins = packages ? [join(packages, "node_modules", ".bin")] : [];
  return {
    KIT_ISSUE_DIR: dir,
    KIT_REDIRECTION: JSON.stringify(redirection),
    PATH: [...bins, process.env.PATH, dirname(process.execPath)].join(delimiter),
    // Python would otherwise write into the issue's folder, which may lie in node_modules.
    PYTHONDONTWRITEBYTECODE: "1",
    PYTHONUNBUFFERED: "1",
    ...(packages && { NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ""} ${preload}`.trim() }),
  };
}

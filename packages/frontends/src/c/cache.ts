import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

const digestBytes = 32;

function digest(data: string | Uint8Array): Buffer {
  return createHash("sha256").update(data).digest();
}

function cacheFolder(): string {
  return process.env.WAVESTEP_CACHE || join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "wavestep");
}

/** Remembers bytes on disk by everything that went into them. A damaged or read-only cache only costs time. */
export async function cached(inputs: unknown, make: () => Promise<Uint8Array>): Promise<Buffer> {
  const file = join(cacheFolder(), digest(JSON.stringify(inputs)).toString("hex"));
  const entry = attempt(() => readFileSync(file));
  if (entry && digest(entry.subarray(digestBytes)).equals(entry.subarray(0, digestBytes)))
    return entry.subarray(digestBytes);

  const bytes = Buffer.from(await make());
  attempt(() => {
    mkdirSync(cacheFolder(), { recursive: true });
    writeFileSync(`${file}.${process.pid}`, Buffer.concat([digest(bytes), bytes]));
    renameSync(`${file}.${process.pid}`, file);
  });
  return bytes;
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

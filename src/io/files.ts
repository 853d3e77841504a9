// The file system, with errors that say which file and why.
import { randomUUID } from 'node:crypto';
import { access, constants, open, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DsysError } from '../../lib/errors.js';
import { invalidArgument } from '../arguments/checks.js';
import { gunzip } from './compression.js';
import type { Budget } from './limits.js';

const reasons = new Map([
  ['ENOENT', 'there is no such file or folder'],
  ['ENOTDIR', 'a part of the path is not a folder'],
  ['EISDIR', 'it is a folder'],
  ['ENOTEMPTY', 'it is a folder with files in it'],
  ['EACCES', 'permission is denied'],
  ['EROFS', 'the file system is read-only'],
  ['ENOSPC', 'the disk is full'],
]);

export function readPath(name: string, path: string | URL): string {
  if (path instanceof URL && path.protocol === 'file:') return fileURLToPath(path);
  if (typeof path !== 'string' || path === '' || path.includes('\0'))
    throw invalidArgument(name, 'the path of a file', path);
  return path;
}

/** Runs `action`, and puts the name of the file into its errors. */
export async function naming<Result>(
  verb: 'read' | 'write',
  path: string,
  action: () => Promise<Result>,
): Promise<Result> {
  try {
    return await action();
  } catch (cause) {
    const start = `Cannot ${verb} ${path}`;
    if (cause instanceof DsysError) throw new DsysError(cause.code, `${start}: ${cause.message}`, { cause });
    const { code = '', syscall, message } = cause as NodeJS.ErrnoException;
    if (!syscall) throw cause;
    throw new DsysError('FILE_ACCESS', `${start}: ${reasons.get(code) ?? message}.`, { cause });
  }
}

export const statIfAny = (path: string): Promise<import('node:fs').Stats | undefined> =>
  stat(path).catch(() => undefined);

/** The content of a file, unpacked if it is gzipped. */
export async function readBytes(path: string, budget: Budget): Promise<Buffer> {
  const status = await stat(path);
  if (!status.isFile()) throw new DsysError('FILE_ACCESS', 'it is not a regular file.');
  budget.takeBytes(status.size);
  const bytes = await readFile(path);
  return bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzip(bytes, budget) : bytes;
}

export async function readStart(path: string, length: number): Promise<Buffer> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, 0);
    return buffer.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}

/** Throws what writing `path` would throw, as far as that can be told without writing. */
export async function checkWritable(path: string, kind: 'file' | 'folder'): Promise<void> {
  const existing = await statIfAny(resolve(path));
  if (existing && !(kind === 'file' ? existing.isFile() : existing.isDirectory()))
    throw new DsysError('FILE_ACCESS', `it exists, and is not a ${kind === 'file' ? 'regular file' : kind}.`);
  await access(`${dirname(await realpath(path).catch(() => resolve(path)))}/`, constants.W_OK);
  if (existing) await access(path, constants.W_OK);
}

export type Content = string | Iterable<string | Uint8Array>;

/** No system call replaces a folder that holds files, so the old one steps aside first. */
async function swapFolder(draft: string, target: string): Promise<void> {
  const old = `${draft}.old`;
  await rename(target, old);
  await rename(draft, target).catch(async (error: unknown) => {
    await rename(old, target);
    throw error;
  });
  await rm(old, { recursive: true });
}

/** Joins short strings, since each piece costs a system call. */
function* inLargePieces(content: Iterable<string | Uint8Array>): Generator<string | Uint8Array> {
  let text = '';
  for (const piece of content) {
    if (typeof piece === 'string' && (text += piece).length < 2 ** 20) continue;
    yield text;
    text = '';
    if (typeof piece !== 'string') yield piece;
  }
  yield text;
}

/** Lets `create` make a file or folder beside `path`, and moves it there once it is complete. */
export function replaceAtomically(path: string, create: (draft: string) => Promise<void>): Promise<void> {
  return naming('write', path, async () => {
    const target = await realpath(path).catch(() => resolve(path));
    const existing = await statIfAny(target);
    if (existing && !existing.isFile() && !existing.isDirectory())
      throw new DsysError('FILE_ACCESS', 'it is not a regular file.');
    const draft = join(dirname(target), `.${basename(target).slice(0, 40)}.${randomUUID()}`);
    try {
      await create(draft);
      await (existing?.isDirectory() && (await stat(draft)).isDirectory() ? swapFolder : rename)(
        draft,
        target,
      );
    } catch (error) {
      await rm(draft, { recursive: true, force: true }).catch(() => {});
      throw error;
    }
  });
}

/** Writes a new file through to the disk. */
export async function writeNew(path: string, content: Content, mode?: number): Promise<void> {
  const file = await open(path, 'wx', mode);
  try {
    await writeFile(file, typeof content === 'string' ? content : inLargePieces(content));
    await file.sync();
  } finally {
    await file.close();
  }
}

/** A reader sees the old file or the new one, never a part. */
export function writeAtomically(path: string, content: Content): Promise<void> {
  return replaceAtomically(path, async (draft) => writeNew(draft, content, (await statIfAny(path))?.mode));
}

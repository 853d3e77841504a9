// The program of a worker process: one job at a time, as its parent sends them.
import { writeFileSync } from 'node:fs';
import { endWithParent } from '../../lib/environment.js';
import type { Progress } from '../arguments/progress.js';
import { toFailure, type Assignment, type Outcome, type Report } from './messages.js';
import { badJob, pack, unpack, type Listener } from './packet.js';
import { findJob } from './table.js';

const PROGRESS_INTERVAL_MS = 20;
const parentId = Number(process.argv[2]);

const send = (report: Report) => process.send?.(report);

/** Passes on the events of a listener, but within one stage only as many as a person could follow. */
function relay(listener: number): Listener {
  let last = { stage: '', time: 0 };
  return (event) => {
    const { stage, fraction } = event as Progress;
    const time = performance.now();
    if (stage === last.stage && fraction !== 1 && time - last.time < PROGRESS_INTERVAL_MS) return;
    last = { stage: stage ?? '', time };
    send({ type: 'event', listener, event: pack('event', event) });
  };
}

async function perform({ name, args, mayUseFiles }: Assignment): Promise<Outcome> {
  try {
    // A busy worker cannot see its channel close. The parent may also have gone before the kernel was asked.
    endWithParent();
    if (process.ppid !== parentId) process.exit();
    const action = await findJob(name, mayUseFiles);
    const values = unpack(args, 'checked', relay);
    if (!Array.isArray(values)) throw badJob('its arguments are not a list');
    return { result: pack('result', await action(...values)) };
  } catch (error) {
    return { error: toFailure(error) };
  }
}

process.title = 'dsys job';
try {
  writeFileSync('/proc/self/oom_score_adj', '1000');
} catch {
  // Only a wish: that a machine short of memory ends a worker before the server.
}
process.on('disconnect', () => process.exit());
process.on('message', async (assignment: Assignment) => {
  send({ type: 'started' });
  const outcome = await perform(assignment);
  send({ type: 'done', outcome, residentBytes: process.memoryUsage.rss() });
});

// The subpath /slicot. docs/bindings.md says what each routine does.
export type { ComplexMatrixInput } from './arguments.js';
export { ab09ad, ab09bd, ab09cd, ab09dd, ab09ed, ab09fd, ab09gd } from './generated/slicot.js';
export { ab09hd } from './stochastic.js';
export { ab09id, ab09kd, ab09md, ab09nd } from './generated/slicot.js';
export { ab09jd } from './weighted-hankel.js';
export { tg01ad, tg01az, tg01bd, tg01cd, tg01dd, tg01ed, tg01fd, tg01fz } from './generated/slicot.js';
export { tg01gd, tg01hd, tg01jd, tg01ld, tg01md, tg01nd } from './generated/slicot.js';
export { tg01id, tg01jy, tg01pd, tg01qd } from './descriptor.js';
export { tg01od, tg01oz, tg01wd } from './generated/slicot.js';
export { ab13bd, ab13dd, ag07bd, ag08bd } from './generated/slicot.js';
export { sb01bd, sb01by, sb02od } from './generated/slicot.js';
export { sg02ad } from './riccati.js';
export { sb03md, sb03od, sb04md, sb04od, sb04qd, sg03ad, sg03bd } from './generated/slicot.js';
export { mb03rd, tb01id, tb01kd } from './generated/slicot.js';
export { ab04md, mb05nd } from './transforms.js';

// The subpath /slicot. docs/bindings.md says what each routine does.
export type { ComplexMatrixInput } from './arguments.js';
export { ab09ad, ab09bd, ab09cd, ab09dd, ab09ed, ab09fd, ab09gd } from './generated/slicot.js';
export { ab09hd } from './stochastic.js';
export { ab09id, ab09kd, ab09md, ab09nd } from './generated/slicot.js';
export { ab09jd } from './weighted-hankel.js';
export { tg01ad, tg01az, tg01bd, tg01cd, tg01dd, tg01ed, tg01fd, tg01fz } from './generated/slicot.js';
export { tg01ld, tg01md, tg01nd, tg01qd } from './finite-infinite.js';
export { tg01hd, tg01id, tg01jd, tg01jy, tg01pd } from './descriptor.js';
export { tg01gd, tg01od, tg01oz, tg01wd } from './generated/slicot.js';
export { ab13bd } from './norms.js';
export { ab13dd, ag07bd, ag08bd } from './generated/slicot.js';
export { sb01bd, sb01by } from './generated/slicot.js';
export { sb02od, sg02ad } from './riccati.js';
export { sb03md, sb04md, sb04qd, sg03ad } from './generated/slicot.js';
export { sb03od, sb04od, sg03bd } from './equations.js';
export { mb03rd, tb01id, tb01kd } from './generated/slicot.js';
export { ab04md, mb05nd } from './transforms.js';

export { heat2d, heat3d } from './heat.js';
export { constrainedMassSpring } from './mass-spring.js';
export { springChain, tripleChain, type ChainOptions } from './chains.js';
export { elasticPlate, type PlateOptions } from './plate.js';
export { eddyCurrents, piezoRod, rlcLadder } from './electrical.js';
export { convectionIndex1, oseenIndex2, piezoIndex2Discrete, stokesFlow } from './flows.js';
export {
  constrainedMechanical,
  magnetoQuasistatic,
  secondOrderIndex1,
  semiExplicitIndex1,
  stokesIndex2,
  type BlockPorts,
  type EddyCurrentBlocks,
  type Index1Blocks,
  type MechanicalBlocks,
  type SecondOrderIndex1Blocks,
  type StokesBlocks,
} from '../systems/classes/block-classes.js';
export { mnaCircuit, type CircuitBlocks } from '../systems/classes/circuit.js';

// Galerkin projection on the leading eigenvectors of one block of a Gramian. The values are its eigenvalues.
import { choiceOption, countOption, withDefault } from '../../arguments/option-table.js';
import { columnRange } from '../../linalg/dense.js';
import { requireSquarable } from '../../linalg/norms.js';
import { svd } from '../../linalg/svd.js';
import { secondOrderTerms } from '../../systems/second-order/second-order.js';
import { directReducer, secondOrderMethod } from '../method.js';
import { band } from '../options.js';
import { projectKeepingSymmetry } from '../problem/structured.js';
import { secondOrderGramians } from './gramians.js';

const blocks = [
  'controllability-position',
  'controllability-velocity',
  'observability-position',
  'observability-velocity',
] as const;

export const dominantGramian = secondOrderMethod({
  name: 'dominant-gramian',
  options: {
    gramian: withDefault(choiceOption('the block to project on', blocks), blocks[0]),
    maxIterations: countOption('the most shifts for each low-rank Gramian', 1),
    band,
  },
  demands: 'stable, with an invertible M',
  uses: 'terms',
  prepare({ original }, { gramian, lowRank, maxIterations, onProgress }) {
    const gramians = secondOrderGramians(original, { lowRank, maxIterations, onProgress });
    const side = gramian.startsWith('controllability') ? gramians.controllability : gramians.observability;
    const { U, values } = svd(gramian.endsWith('position') ? side.position : side.velocity);
    requireSquarable('The eigenvalues of the Gramian', values[0] ?? 0);
    const build = (order: number) => ({
      part: projectKeepingSymmetry(secondOrderTerms(original), columnRange(U, 0, order)),
    });
    return {
      ...directReducer(U.cols, build),
      values: values.map((value) => value ** 2),
      warnings: gramians.warnings,
    };
  },
});

// The lint rule behind docs/architecture.md: imports point down the layers, never up.
import { dirname, relative, resolve, sep } from 'node:path';

const layers = [
  ['src/cli', 'src/matlab', 'src/jobs'],
  ['src/index'],
  ['src/io', 'src/report', 'src/models'],
  ['src/reduction', 'src/fit', 'src/synthesis', 'src/implicit'],
  ['src/analysis', 'src/factorization'],
  ['src/equations'],
  ['src/systems'],
  ['src/pencil', 'src/polynomial'],
  ['src/linalg', 'src/routines'],
  ['src/arguments'],
  ['lib'],
];

/** @param {string} root @param {string} file */
function placeOf(root, file) {
  const [top, folder = ''] = relative(root, file).split(sep);
  return top === 'src' ? `src/${folder.replace(/\.[jt]s$/, '')}` : top;
}

/** @param {string} place */
const depthOf = (place) => layers.findIndex((layer) => layer.includes(place));

/** @type {import('eslint').Rule.RuleModule} */
export const layerRule = {
  meta: { type: 'problem' },
  create(context) {
    const here = placeOf(context.cwd, context.filename);
    /** @param {import('estree').Node & { source?: import('estree').Expression | null }} node */
    function check(node) {
      const target = node.source?.type === 'Literal' ? String(node.source.value) : '';
      if (!target.startsWith('.')) return;
      const there = placeOf(context.cwd, resolve(dirname(context.filename), target));
      const unlisted = [here, there].find((place) => depthOf(place) < 0);
      if (unlisted) context.report({ node, message: `${unlisted} belongs to no layer.` });
      else if (depthOf(there) < depthOf(here))
        context.report({ node, message: `${here} may not import from the higher layer ${there}.` });
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};

// The lint rule that no files import each other in a circle. Imports of types count too.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

/** @param {string} importer @param {string} specifier */
function sourceOf(importer, specifier) {
  const path = resolve(dirname(importer), specifier);
  return specifier.startsWith('.') ? [path.replace(/\.js$/, '.ts'), path].find(existsSync) : undefined;
}

/** @type {Map<string, string[]>} */
const imports = new Map();

/** @param {string} file */
function importsOf(file) {
  const known =
    imports.get(file) ??
    ts
      .preProcessFile(readFileSync(file, 'utf8'))
      .importedFiles.flatMap(({ fileName }) => sourceOf(file, fileName) ?? []);
  imports.set(file, known);
  return known;
}

/**
 * A chain of imports from one file to another, if there is one.
 * @param {string} from @param {string} to @param {Set<string>} seen @returns {string[] | undefined}
 */
function chain(from, to, seen) {
  if (from === to) return [to];
  if (seen.has(from)) return undefined;
  seen.add(from);
  for (const next of importsOf(from)) {
    const rest = chain(next, to, seen);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

/** @type {import('eslint').Rule.RuleModule} */
export const cycleRule = {
  meta: { type: 'problem' },
  create(context) {
    const seen = new Set();
    imports.delete(context.filename);
    /** @param {import('estree').Node & { source?: import('estree').Expression | null }} node */
    function check(node) {
      const target = node.source?.type === 'Literal' && sourceOf(context.filename, String(node.source.value));
      const circle = target && chain(target, context.filename, seen);
      if (!circle) return;
      const names = circle.map((file) => relative(context.cwd, file));
      context.report({ node, message: `This import closes a circle: ${names.join(' -> ')}.` });
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};

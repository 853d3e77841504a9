import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { cycleRule } from './scripts/cycle-rule.js';
import { layerRule } from './scripts/layer-rule.js';

export default defineConfig(
  { ignores: ['dist', 'build', '.cache', '.bench', 'lib/generated', 'src/routines/generated'] },
  js.configs.recommended,
  typescript.configs.strict,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**', 'lib/**'],
    plugins: { project: { rules: { layers: layerRule, cycles: cycleRule } } },
    rules: {
      'project/layers': 'error',
      'project/cycles': 'error',
      'no-console': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
);

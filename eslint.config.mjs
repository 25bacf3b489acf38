import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const CORE = ['timeline', 'models', 'fit', 'decide', 'person'];
const OUTSIDE = ['nightscout', 'mqtt', 'files', 'store', 'worker', 'runtime'];

/** For each pure folder of lib/, the other folders that it may import. */
const PURE_IMPORTS = {
  timeline: [],
  models: ['timeline'],
  fit: ['timeline', 'models'],
  decide: ['timeline', 'models'],
  person: CORE,
  chart: CORE,
  simulate: CORE,
  evaluate: [...CORE, 'chart'],
};

/** The outside world may also name the types that the core publishes. */
const OUTSIDE_IMPORTS = {
  nightscout: ['timeline', 'runtime'],
  mqtt: ['timeline', 'runtime', 'nightscout'],
  files: ['timeline', 'runtime', 'nightscout'],
  store: ['timeline', 'runtime'],
  worker: [...CORE, 'runtime'],
  runtime: [],
};

const FOLDERS = [...Object.keys(PURE_IMPORTS), ...OUTSIDE, 'cli', 'nodes'];

function onlyImports(folder, allowed, { allowTypeImports = false, patterns = [] }) {
  const forbidden = FOLDERS.filter((other) => other !== folder && !allowed.includes(other));
  const regex = `^(\\.\\./)+(${forbidden.join('|')})/`;
  const message = `lib/${folder} may import: ${allowed.join(', ') || 'nothing of ours'} (docs/architecture.md).`;
  return { 'no-restricted-imports': ['error', { patterns: [{ regex, message, allowTypeImports }, ...patterns] }] };
}

const impure = 'The core is pure: time, randomness and data are arguments.';

export default defineConfig(
  { ignores: ['dist', '.demo'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: ['resources/**'],
    languageOptions: { sourceType: 'script', globals: { ...globals.browser, RED: 'readonly', $: 'readonly' } },
  },
  {
    files: ['test/**/*.ts', 'scripts/**/*.ts', 'training/**/*.ts'],
    extends: [typescript.configs.recommended],
    rules: { '@typescript-eslint/no-explicit-any': 'off' },
  },
  {
    files: ['lib/**/*.ts', 'nodes/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': 'off',
    },
  },
  Object.entries(PURE_IMPORTS).map(([folder, allowed]) => ({
    files: [`lib/${folder}/**/*.ts`],
    rules: {
      ...onlyImports(folder, allowed, { patterns: [{ regex: '^(node:|node-red)', message: impure }] }),
      'no-restricted-properties': [
        'error',
        { object: 'Date', property: 'now', message: impure },
        { object: 'DateTime', property: 'now', message: impure },
        { object: 'Math', property: 'random', message: impure },
      ],
      'no-restricted-globals': ['error', 'process', 'console', 'performance', 'setTimeout', 'setInterval', 'fetch'],
    },
  })),
  Object.entries(OUTSIDE_IMPORTS).map(([folder, allowed]) => ({
    files: [`lib/${folder}/**/*.ts`],
    rules: onlyImports(folder, allowed, { allowTypeImports: true }),
  })),
);

import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// The folders of lib/, lowest first. Each imports only from the rows above its own.
const layers = [
  ['arguments'],
  ['support', 'linalg'],
  ['kernels', 'evaluators'],
  ['statistics'],
  ['optimizers', 'table', 'formula'],
  ['search'],
  ['fitting', 'study'],
  ['inference'],
  ['minimize', 'least-squares', 'fit', 'qiskit'],
  ['curve'],
  ['report'],
  ['cli'],
];

/** @type {import("eslint").Linter.Config[]} */
const importsPointOneWay = layers.flatMap((row, depth) =>
  row.map((folder) => {
    const barred = [...layers.slice(depth).flat(), 'index'].filter((other) => other !== folder);
    const pattern = { regex: `^(\\.\\./)+(${barred.join('|')})(/|\\.js$|$)`, message: 'See docs/architecture.md.' };
    return { files: [`lib/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] } };
  }),
);

export default defineConfig(
  { ignores: ['dist', 'build', 'prebuilds'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['lib/**/*.{ts,mts}'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      // In one signature, an array of numbers would make an optimizer's precision a union.
      '@typescript-eslint/unified-signatures': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/no-unnecessary-condition': ['error', { allowConstantLoopConditions: true }],
    },
  },
  importsPointOneWay,
);

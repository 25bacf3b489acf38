import fc from 'fast-check';

// A fixed seed keeps property tests repeatable; set GLUCAST_TEST_SEED to explore others.
fc.configureGlobal({ seed: Number(process.env.GLUCAST_TEST_SEED ?? 20_260_101) });

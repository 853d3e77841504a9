// The sizes, in states, at which the analyses change their method. Those of reduction are in reduction/limits.ts.

/** A sparse model of up to this many states is made dense without a word: a Schur form then takes seconds. */
export const QUIETLY_DENSE_STATES = 2000;
/** Up to this many it is made dense with a warning, if nothing else works: minutes, and gigabytes. Beyond, that is an error. */
export const MAX_DENSE_STATES = 5000;
/** Up to this many, all poles are computed just to choose frequencies, since that costs less than the sweep on them. */
export const EXACT_POLES_STATES = 600;
/** Up to this many together, `compare` proves its peak: the level sets of twice that order take seconds. */
export const EXACT_COMPARISON_STATES = 1000;
/** From this order on, iterations in matrix products overtake the Schur form and SLICOT's unblocked solvers. */
export const BLOCKED_STATES = 200;
/** From this order on, a sweep is quicker on the eigenvectors than on the Hessenberg form. */
export const MODAL_SWEEP_STATES = 80;
/** Above this order, an LU factorization is too costly to spend on entries that are negligible beside the states. */
export const CHEAP_LU_STATES = 100;
/** Up to this order, or the same cost in several channels, poles and zeros choose the branch of a phase: a second or two. */
export const PHASE_ROOTS_STATES = 400;
/** Up to this order, values in twice the working precision cost no more than refined ones. */
export const TWOFOLD_SWEEP_STATES = 16;
/** Up to this order, a spectrum or a value in twice the working precision takes milliseconds, and serves at the least doubt. */
export const CHEAP_TWOFOLD_STATES = 60;
/** Up to this order a spectrum in twice the working precision takes seconds, and serves where a check has failed. */
export const TWOFOLD_STATES = 300;

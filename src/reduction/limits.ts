// The sizes at which reduction changes its method or gives up. Those of the analyses are in systems/limits.ts.

/** A sparse model of up to this many states takes the dense route: within a second, and with a proved bound. */
export const ALWAYS_DENSE_STATES = 500;
/** ADI takes about so many columns for each port. If they would outnumber the states, the dense route is cheaper. */
export const COLUMNS_PER_PORT = 20;
/** With more than this share of its entries filled, a matrix has factors that are as good as dense. */
export const MAX_SPARSE_FILL = 0.1;
/**
 * Up to this many coordinates a model that keeps its form is its own surrogate, which would grow as large. With
 * delays or kernels each of some thousand values of it costs O(n^3), so far fewer are allowed.
 */
export const ALWAYS_DENSE_COORDINATES = { polynomial: 400, other: 80 };
/** The steps of ADI after which the dense route takes over, where it may: it is then the cheaper way. */
export const STEPS_BEFORE_DENSE = 200;

/** Up to this order the norm of an error system is certified: level sets, of twice the order, take under a second. */
export const CERTIFIED_STATES = 400;

/** Each round of a surrogate solves an eigenvalue problem of this many states, or twice this many coordinates: seconds. */
export const [MAX_INTERPOLANT_ORDER, MAX_SURROGATE_COORDINATES] = [1000, 600];
/** The same holds for each order that moment matching tries, and for each round of the search for modes. */
export const [MAX_KRYLOV_ORDER, MAX_MODES] = [500, 400];

/** Codes of errors that the caller's input causes. The command line exits with 2 on these. */
const inputErrorCodes = [
  'INVALID_ARGUMENT',
  'SIZE_MISMATCH',
  'RAGGED_ROWS',
  'NOT_FINITE',
  'SINGULAR_PENCIL',
  'POLE_AT_POINT',
  'FILE_ACCESS',
  'BAD_FILE',
  'FILE_LIMIT',
  'NO_MODEL',
  'BAD_JOB',
] as const;

/** What went wrong. A code keeps its meaning for good; docs/errors.md explains each. */
export type ErrorCode =
  | (typeof inputErrorCodes)[number]
  | 'UNSUPPORTED'
  | 'TOO_LARGE'
  | 'OUT_OF_MEMORY'
  | 'SINGULAR_MATRIX'
  | 'SINGULAR_EQUATION'
  | 'UNSTABLE'
  | 'IMPROPER'
  | 'UNCONTROLLABLE'
  | 'NOT_PASSIVE'
  | 'NOT_CONTRACTIVE'
  | 'INFEASIBLE'
  | 'ILL_CONDITIONED'
  | 'NO_CONVERGENCE'
  | 'OVERFLOW'
  | 'ABORTED'
  | 'TIMED_OUT'
  | 'QUEUE_FULL'
  | 'QUEUE_UNAVAILABLE'
  | 'WORKER_DIED'
  | 'CLOSED'
  | 'JOB_FAILED'
  | 'NATIVE_FAILURE'
  | 'NO_BINARY';

export type WarningCode =
  | 'ORDER_ADJUSTED'
  | 'TOLERANCE_NOT_MET'
  | 'BOUND_EXCEEDED'
  | 'NARROW_RANK_DECISION'
  | 'ILL_CONDITIONED'
  | 'UNDERDETERMINED'
  | 'STABILITY_LOST'
  | 'STABILITY_UNKNOWN'
  | 'PROPERTY_LOST'
  | 'HIDDEN_MODES'
  | 'IMPULSES'
  | 'EXTRAPOLATED'
  | 'INITIAL_STATE_ADJUSTED'
  | 'NOT_CONVERGED'
  | 'UNSTABLE_PART_APPROXIMATED'
  | 'LAYOUT_ASSUMED'
  | 'NOT_LOADED'
  | 'STRUCTURE_UNKNOWN'
  | 'MADE_DENSE';

/** Something that the caller should know about a result. The library returns warnings and never prints. */
export interface Warning {
  readonly code: WarningCode;
  readonly message: string;
}

/** The warning, if the condition holds. */
export function warnIf(condition: boolean | undefined, code: WarningCode, message: string): Warning[] {
  return condition ? [{ code, message }] : [];
}

/** The one class of error that this library throws. */
export class DsysError extends Error {
  override readonly name = 'DsysError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is DsysError {
  return error instanceof DsysError && codes.includes(error.code);
}

/** What `attempt` gives, or `undefined` if it fails with one of these codes. */
export function unless<Result>(codes: readonly ErrorCode[], attempt: () => Result): Result | undefined {
  try {
    return attempt();
  } catch (error) {
    if (hasCode(error, ...codes)) return undefined;
    throw error;
  }
}

export function isInputError(error: unknown): boolean {
  return hasCode(error, ...inputErrorCodes);
}

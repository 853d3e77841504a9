// Which blocks of the Gramians second-order balancing pairs.

export const balancingVariants = [
  'both',
  'position',
  'velocity',
  'position-velocity',
  'velocity-position',
  'free-velocity',
  'zero-velocity',
  'symmetric-free-velocity',
] as const;
export type BalancingVariant = (typeof balancingVariants)[number];

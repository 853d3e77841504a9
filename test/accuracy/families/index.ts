// Each family, with the number of seeds in the whole run and in the slice that the tests run.
import { constructed } from './constructed.js';
import * as filters from './filters.js';
import { large } from './large.js';
import * as physical from './physical.js';
import * as plants from './plants.js';

const family = (draw, seeds = 1200, slice = 16) => ({ draw, seeds, slice });

export const families = {
  fractions: family(plants.fractions, 2000),
  roots: family(plants.roots),
  cascades: family(plants.cascades),
  companion: family(plants.companionForms),
  modal: family(plants.modalForms),
  loops: family(plants.loopsAndSums, 2000),
  matrices: family(plants.transferMatrices, 600),
  'slowly sampled': family(plants.sampledSlowly),
  'quickly sampled': family(plants.sampledQuickly),
  'analog filters': family(filters.analogFilters),
  'digital filters': family(filters.digitalFilters),
  'filter loops': family(filters.filtersInLoops, 400),
  mechanical: family(physical.mechanical),
  electrical: family(physical.electrical),
  descriptor: family(constructed, 960, 48),
  large: family(large, 54, 18),
};

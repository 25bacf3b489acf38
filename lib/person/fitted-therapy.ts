import type { FittedTherapy } from '../fit/therapy/fitted-therapy';
import type { Slot } from './memory';

export type { FittedTherapy };

export const FITTED_THERAPY: Slot<FittedTherapy | null> = { key: 'fitted-therapy', initial: null };

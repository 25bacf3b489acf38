import { FEWEST_FORECAST_STEPS, type Model } from './model';

export const hold: Model = {
  description: 'The last reading, held: the baseline that every model must beat',
  forecaster: () => (present) => ({
    glucoseMgdl: new Float64Array(FEWEST_FORECAST_STEPS).fill(present.reading.glucoseMgdl),
  }),
};

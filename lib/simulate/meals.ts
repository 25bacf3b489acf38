import type { MealSpeed } from '../timeline/records';
import type { Digestion } from './physiology';

/** The share of a meal's carbs that reaches the blood (Dalla Man 2007). */
export const ABSORBED_SHARE = 0.9;

export interface MixedMeal {
  name: string;
  /** Liu 2019, section 2.2: fast is over 60% absorbed within two hours, slow under 80% within four. */
  speed: MealSpeed;
  digestion: Digestion;
}

function mixedMeal(name: string, speed: MealSpeed, [kmin, kmax, kabs, b, d]: number[]): MixedMeal {
  return { name, speed, digestion: { kmin, kmax, kabs, b, d, f: ABSORBED_SHARE } };
}

/** Liu 2019, Tables A1 and A2, in the paper's order. */
export const MIXED_MEALS: readonly MixedMeal[] = [
  mixedMeal('Eggs, bacon and jelly', 'fast', [0.0123, 0.0575, 0.0388, 0.6947, 0.0145]),
  mixedMeal('White bread and cheese', 'medium', [0.0128, 0.0176, 1.4807, 0.9905, 0.4388]),
  mixedMeal('Rice, milk, cheese and pear', 'medium', [0.011, 0.0207, 0.0779, 0.9593, 0.1633]),
  mixedMeal('Pasta, low fat', 'slow', [0.0096, 0.0155, 0.0719, 0.7834, 0.3303]),
  mixedMeal('Pasta, medium fat', 'slow', [0.0025, 0.0128, 0.1276, 0.7729, 0.6081]),
  mixedMeal('Pasta, high fat', 'slow', [0.0675, 0.0256, 0.0332, 0.3917, 0.7238]),
  mixedMeal('Rice pudding', 'slow', [0.2, 0.0396, 0.0104, 0.4048, 0.4955]),
  mixedMeal('Toast, honey, ham and juice', 'medium', [0.0129, 0.0224, 0.0273, 0.7375, 0.1964]),
  mixedMeal('Barley', 'medium', [0.0098, 0.0335, 0.0509, 0.8031, 0.1979]),
  mixedMeal('Instant mashed potato', 'fast', [0.0326, 0.1422, 0.0355, 0.9003, 0.0547]),
  mixedMeal('Bread, eggs and juice', 'fast', [0.0199, 0.0896, 0.0374, 0.9224, 0.0939]),
  mixedMeal('Cereal, chocolate and cream', 'medium', [0.0115, 0.02, 1.6872, 0.8578, 0.3289]),
  mixedMeal('Muesli and cream, high carb', 'medium', [0.0138, 0.0201, 0.0946, 0.8443, 0.3668]),
  mixedMeal('Muesli and cream, medium carb', 'medium', [0.0102, 0.0211, 1.626, 0.9939, 0.3283]),
  mixedMeal('Muesli and cream, low carb', 'medium', [0.011, 0.0196, 0.1563, 0.9982, 0.4613]),
  mixedMeal('Cereal, bread, jam and juice', 'medium', [0.0104, 0.0215, 2.975, 0.9028, 0.5045]),
];

/** What is eaten when only a speed is named: mashed potato, rice with cheese, and pasta. */
export const TYPICAL_DIGESTION: Record<MealSpeed, Digestion> = {
  fast: MIXED_MEALS[9].digestion,
  medium: MIXED_MEALS[2].digestion,
  slow: MIXED_MEALS[3].digestion,
};

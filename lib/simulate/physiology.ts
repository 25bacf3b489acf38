/**
 * The parameters of the UVa/Padova model (Dalla Man 2007). They keep the papers' symbols,
 * so that each equation can be checked against its source. Rates are per minute.
 */

/** How a meal leaves the stomach and the gut. */
export interface Digestion {
  /** The fastest and the slowest emptying of the stomach. */
  kmax: number;
  kmin: number;
  /** Absorption from the gut. */
  kabs: number;
  /** Emptying slows down when the share `b` of the meal is left, and recovers at `d`. */
  b: number;
  d: number;
  /** The share of the carbs that reaches the blood. */
  f: number;
}

/** How insulin leaves the two pools under the skin. */
export interface InsulinAbsorption {
  ka1: number;
  ka2: number;
  kd: number;
}

export interface Physiology {
  weightKg: number;
  /** Glucose (mg/dL), plasma insulin (pmol/L) and glucose production (mg/kg/min) at rest. */
  Gb: number;
  Ib: number;
  EGPb: number;
  /** The volumes of glucose (dL/kg) and insulin (L/kg). */
  Vg: number;
  Vi: number;
  /** Exchange of glucose between plasma and tissue. */
  k1: number;
  k2: number;
  /** Exchange and loss of insulin, and the share that the liver extracts. */
  m1: number;
  m2: number;
  m4: number;
  HEb: number;
  /** How glucose and insulin hold back the liver, and the delay of the latter. */
  kp2: number;
  kp3: number;
  ki: number;
  /** Insulin's effect on uptake, the half-saturation of uptake (mg/kg), and the delay of the effect. */
  Vmx: number;
  Km0: number;
  p2u: number;
  /** The lag of the fluid that a sensor sits in. */
  ksc: number;
  digestion: Digestion;
  insulinAbsorption: InsulinAbsorption;
}

export const PMOL_PER_UNIT = 6000;

/** What the brain and the blood cells use regardless of insulin, in mg/kg/min. */
export const FSNC = 1;

/** What follows from the other parameters, given that nothing changes at rest. */
export interface SteadyState {
  Gpb: number;
  Gtb: number;
  Ipb: number;
  Ilb: number;
  m30: number;
  Vm0: number;
  kp1: number;
  /** The infusion that holds it, in pmol/kg/min. */
  infusion: number;
}

export function steadyStateOf(physiology: Physiology): SteadyState {
  const { Gb, Ib, EGPb, Vg, Vi, k1, k2, m1, m2, m4, HEb, kp2, kp3, Km0 } = physiology;
  const Gpb = Gb * Vg;
  const Gtb = (FSNC - EGPb + k1 * Gpb) / k2;
  const Ipb = Ib * Vi;
  const m30 = (m1 * HEb) / (1 - HEb);
  const Ilb = (m2 * Ipb) / (m1 + m30);
  return {
    Gpb,
    Gtb,
    Ipb,
    Ilb,
    m30,
    Vm0: ((EGPb - FSNC) * (Km0 + Gtb)) / Gtb,
    kp1: EGPb + kp2 * Gpb + kp3 * Ib,
    infusion: (m2 + m4) * Ipb - m1 * Ilb,
  };
}

/** The basal rate that holds glucose at its resting level. */
export function steadyBasalUnitsPerHour(physiology: Physiology): number {
  return (60 * steadyStateOf(physiology).infusion * physiology.weightKg) / PMOL_PER_UNIT;
}

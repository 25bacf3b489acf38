import {
  type Digestion,
  FSNC,
  type InsulinAbsorption,
  type Physiology,
  PMOL_PER_UNIT,
  type SteadyState,
  steadyStateOf,
} from './physiology';

// Stomach (solid, liquid) and gut in mg; glucose in plasma and tissue in mg/kg.
const SOLID = 0;
const LIQUID = 1;
const GUT = 2;
const PLASMA_GLUCOSE = 3;
const TISSUE_GLUCOSE = 4;
// Amounts of insulin in pmol/kg; its delayed actions in pmol/L.
const PLASMA_INSULIN = 5;
const UPTAKE_ACTION = 6;
const DELAYED_INSULIN = 7;
const LIVER_ACTION = 8;
const LIVER_INSULIN = 9;
const FIRST_POOL = 10;
const SECOND_POOL = 11;
const SENSED_GLUCOSE = 12;
const STATES = 13;

const EATING_GRAMS_PER_MINUTE = 5;

/** The kidneys pass glucose above this threshold, at this rate (Dalla Man 2007). */
const RENAL_THRESHOLD_MG_PER_KG = 339;
const RENAL_RATE = 0.0005;

/** Runge-Kutta 4 diverges once a rate times its step passes 2.8, and some mixed meals are absorbed faster. */
const FASTEST_RATE_PER_STEP = 2;

/** The UVa/Padova model of type 1 diabetes. It starts at rest, and a step allocates nothing. */
export class Body {
  insulinAbsorption: InsulinAbsorption;
  private digestion: Digestion;
  private readonly steady: SteadyState;
  private readonly state = new Float64Array(STATES);
  private readonly probe = new Float64Array(STATES);
  private readonly slope = new Float64Array(STATES);
  private readonly slopeSum = new Float64Array(STATES);
  private plateGrams = 0;
  private mealMg = 0;
  private eatingMgPerMinute = 0;
  private infusion = 0;

  constructor(private readonly physiology: Physiology) {
    this.digestion = physiology.digestion;
    this.insulinAbsorption = physiology.insulinAbsorption;
    this.steady = steadyStateOf(physiology);
    const { Gpb, Gtb, Ipb, Ilb, infusion } = this.steady;
    const { ka1, ka2, kd } = this.insulinAbsorption;
    const firstPool = infusion / (ka1 + kd);
    const { Ib } = physiology;
    this.state.set([0, 0, 0, Gpb, Gtb, Ipb, 0, Ib, Ib, Ilb, firstPool, (kd * firstPool) / ka2, Gpb]);
  }

  get plasmaMgdl(): number {
    return this.state[PLASMA_GLUCOSE] / this.physiology.Vg;
  }

  /** Under the skin, where a sensor measures. */
  get subcutaneousMgdl(): number {
    return this.state[SENSED_GLUCOSE] / this.physiology.Vg;
  }

  /** Carbs that have been served and have yet to reach the blood. */
  get undigestedGrams(): number {
    return this.plateGrams + (this.state[SOLID] + this.state[LIQUID] + this.state[GUT]) / 1000;
  }

  /** There is one stomach, so what is left of earlier meals is digested like the new one. */
  eat(carbGrams: number, digestion = this.physiology.digestion): void {
    this.plateGrams += carbGrams;
    this.digestion = digestion;
  }

  /** Lives one minute, during which `insulinUnits` are infused. */
  step(insulinUnits: number): void {
    const eatenGrams = Math.min(EATING_GRAMS_PER_MINUTE, this.plateGrams);
    if (eatenGrams > 0 && this.eatingMgPerMinute === 0) this.mealMg = this.state[SOLID] + this.state[LIQUID];
    this.plateGrams -= eatenGrams;
    this.eatingMgPerMinute = 1000 * eatenGrams;
    this.mealMg += this.eatingMgPerMinute;
    this.infusion = (PMOL_PER_UNIT * insulinUnits) / this.physiology.weightKg;
    const parts = Math.ceil(this.digestion.kabs / FASTEST_RATE_PER_STEP);
    for (let part = 0; part < parts; part++) this.integrate(1 / parts);
  }

  /** One step of the classical Runge-Kutta method. */
  private integrate(minutes: number): void {
    const { state, probe, slope, slopeSum } = this;
    this.differentiate(state);
    slopeSum.set(slope);
    for (let stage = 1; stage <= 3; stage++) {
      const reach = stage < 3 ? minutes / 2 : minutes;
      const weight = stage < 3 ? 2 : 1;
      for (let index = 0; index < STATES; index++) probe[index] = state[index] + reach * slope[index];
      this.differentiate(probe);
      for (let index = 0; index < STATES; index++) slopeSum[index] += weight * slope[index];
    }
    for (let index = 0; index < STATES; index++) state[index] += (minutes / 6) * slopeSum[index];
    // An overdose would otherwise draw on glucose that is not there.
    state[PLASMA_GLUCOSE] = Math.max(0, state[PLASMA_GLUCOSE]);
    state[TISSUE_GLUCOSE] = Math.max(0, state[TISSUE_GLUCOSE]);
  }

  private emptyingRate(stomachMg: number): number {
    const { kmax, kmin, b, d } = this.digestion;
    if (this.mealMg === 0) return kmax;
    const left = stomachMg / this.mealMg;
    const slowing = Math.tanh((2.5 * (left - b)) / (1 - b)) - Math.tanh((2.5 * (left - d)) / d);
    return kmin + ((kmax - kmin) / 2) * (slowing + 2);
  }

  private differentiate(at: Float64Array): void {
    const { slope } = this;
    const { weightKg, Ib, Vi, k1, k2, m1, m2, m4, kp2, kp3, ki, Vmx, Km0, p2u, ksc } = this.physiology;
    const { m30, Vm0, kp1 } = this.steady;
    const { kmax, kabs, f } = this.digestion;
    const { ka1, ka2, kd } = this.insulinAbsorption;

    const emptied = this.emptyingRate(at[SOLID] + at[LIQUID]) * at[LIQUID];
    slope[SOLID] = this.eatingMgPerMinute - kmax * at[SOLID];
    slope[LIQUID] = kmax * at[SOLID] - emptied;
    slope[GUT] = emptied - kabs * at[GUT];

    const plasma = at[PLASMA_GLUCOSE];
    const tissue = at[TISSUE_GLUCOSE];
    const appearance = (f * kabs * at[GUT]) / weightKg;
    const production = Math.max(0, kp1 - kp2 * plasma - kp3 * at[LIVER_ACTION]);
    const excretion = RENAL_RATE * Math.max(0, plasma - RENAL_THRESHOLD_MG_PER_KG);
    const uptake = ((Vm0 + Vmx * at[UPTAKE_ACTION]) * tissue) / (Km0 + tissue);
    slope[PLASMA_GLUCOSE] = production + appearance - FSNC - excretion - k1 * plasma + k2 * tissue;
    slope[TISSUE_GLUCOSE] = k1 * plasma - k2 * tissue - uptake;
    slope[SENSED_GLUCOSE] = ksc * (plasma - at[SENSED_GLUCOSE]);

    const insulin = at[PLASMA_INSULIN] / Vi;
    const absorbed = ka1 * at[FIRST_POOL] + ka2 * at[SECOND_POOL];
    slope[FIRST_POOL] = this.infusion - (ka1 + kd) * at[FIRST_POOL];
    slope[SECOND_POOL] = kd * at[FIRST_POOL] - ka2 * at[SECOND_POOL];
    slope[PLASMA_INSULIN] = m1 * at[LIVER_INSULIN] + absorbed - (m2 + m4) * at[PLASMA_INSULIN];
    slope[LIVER_INSULIN] = m2 * at[PLASMA_INSULIN] - (m1 + m30) * at[LIVER_INSULIN];
    slope[UPTAKE_ACTION] = p2u * (insulin - Ib - at[UPTAKE_ACTION]);
    slope[DELAYED_INSULIN] = ki * (insulin - at[DELAYED_INSULIN]);
    slope[LIVER_ACTION] = ki * (at[DELAYED_INSULIN] - at[LIVER_ACTION]);
  }
}

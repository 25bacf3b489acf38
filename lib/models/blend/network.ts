import { multiply, zeros } from './vectors';

/** Weights are stored as whole numbers of this size. */
export const WEIGHT_STEP = 1 / 2048;

export interface Layers {
  /** Two rows over the inputs for each unit: its value, then its gate. */
  hidden: number[][];
  /** A row over the units for each output. */
  output: number[][];
}

/** From 0 to 2, and 1 at rest. */
export function opening(gate: number): number {
  return 1 + gate / (1 + Math.abs(gate));
}

/**
 * One layer of gated linear units: each is a weighted sum of the inputs, turned up or down by another. With a single
 * layer, the mean of several networks is again such a network. It holds only its last run, so one serves every person.
 */
export class Network {
  readonly sums: number[];
  readonly activities: number[];
  private readonly outputs: number[];

  constructor(readonly layers: Layers) {
    this.sums = zeros(layers.hidden.length);
    this.activities = zeros(layers.hidden.length / 2);
    this.outputs = zeros(layers.output.length);
  }

  static fromStored({ hidden, output }: Layers): Network {
    const unpacked = (steps: number[]): number[] => {
      const row = zeros(steps.length);
      for (let column = 0; column < row.length; column++) row[column] = steps[column] * WEIGHT_STEP;
      return row;
    };
    return new Network({ hidden: hidden.map(unpacked), output: output.map(unpacked) });
  }

  /** The next run overwrites the result. */
  run(inputs: number[]): number[] {
    const { layers, sums, activities } = this;
    multiply(layers.hidden, inputs, sums);
    for (let unit = 0; unit < activities.length; unit++)
      activities[unit] = sums[2 * unit] * opening(sums[2 * unit + 1]);
    return multiply(layers.output, activities, this.outputs);
  }

  /** One output of the last run, which was on `inputs`, had those at `indexes` been 0. */
  outputWithout(inputs: number[], indexes: number[], output: number): number {
    const { layers, sums } = this;
    const outputWeights = layers.output[output];
    let total = 0;
    for (let unit = 0; unit < outputWeights.length; unit++) {
      const valueWeights = layers.hidden[2 * unit];
      const gateWeights = layers.hidden[2 * unit + 1];
      let value = sums[2 * unit];
      let gate = sums[2 * unit + 1];
      for (let at = 0; at < indexes.length; at++) {
        const input = indexes[at];
        value -= valueWeights[input] * inputs[input];
        gate -= gateWeights[input] * inputs[input];
      }
      total += outputWeights[unit] * value * opening(gate);
    }
    return total;
  }
}

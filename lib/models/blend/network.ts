/** Weights are stored as whole numbers of this size. */
export const WEIGHT_STEP = 1 / 2048;

/** A row for each unit. */
export interface StoredNetwork {
  values: number[][];
  gates: number[][];
  outputs: number[][];
}

/** From 0 to 2, and 1 at rest. */
export function opening(gate: number): number {
  return 1 + gate / (1 + Math.abs(gate));
}

/**
 * One layer of gated linear units: each is a weighted sum of the inputs, turned up or down by another. With a single
 * layer, the mean of several networks is again such a network. It holds its last run, so one serves every person.
 */
export class Network {
  readonly valueWeights: Float64Array;
  readonly gateWeights: Float64Array;
  readonly outputWeights: Float64Array;
  readonly values: Float64Array;
  readonly gates: Float64Array;
  private readonly outputs: Float64Array;

  constructor(
    readonly inputCount: number,
    readonly unitCount: number,
    readonly outputCount: number,
  ) {
    this.valueWeights = new Float64Array(unitCount * inputCount);
    this.gateWeights = new Float64Array(unitCount * inputCount);
    this.outputWeights = new Float64Array(unitCount * outputCount);
    this.values = new Float64Array(unitCount);
    this.gates = new Float64Array(unitCount);
    this.outputs = new Float64Array(outputCount);
  }

  static from({ values, gates, outputs }: StoredNetwork): Network {
    const network = new Network(values[0].length, values.length, outputs[0].length);
    const unpack = (rows: number[][], weights: Float64Array): void => {
      rows.forEach((row, unit) => weights.set(row, unit * row.length));
      for (let index = 0; index < weights.length; index++) weights[index] *= WEIGHT_STEP;
    };
    unpack(values, network.valueWeights);
    unpack(gates, network.gateWeights);
    unpack(outputs, network.outputWeights);
    return network;
  }

  /** The next run overwrites the result. */
  run(inputs: Float64Array): Float64Array {
    const { inputCount, outputCount, valueWeights, gateWeights, outputWeights, outputs } = this;
    outputs.fill(0);
    for (let unit = 0; unit < this.unitCount; unit++) {
      let value = 0;
      let gate = 0;
      for (let input = 0, weight = unit * inputCount; input < inputCount; input++, weight++) {
        value += valueWeights[weight] * inputs[input];
        gate += gateWeights[weight] * inputs[input];
      }
      this.values[unit] = value;
      this.gates[unit] = gate;
      const activity = value * opening(gate);
      for (let output = 0, weight = unit * outputCount; output < outputCount; output++, weight++) {
        outputs[output] += outputWeights[weight] * activity;
      }
    }
    return outputs;
  }

  /** One output of the last run, which was on `inputs`, had those at `indexes` been 0. */
  outputWithout(inputs: Float64Array, indexes: number[], output: number): number {
    const { inputCount, valueWeights, gateWeights } = this;
    let total = 0;
    for (let unit = 0; unit < this.unitCount; unit++) {
      let value = this.values[unit];
      let gate = this.gates[unit];
      for (let at = 0; at < indexes.length; at++) {
        const input = indexes[at];
        value -= valueWeights[unit * inputCount + input] * inputs[input];
        gate -= gateWeights[unit * inputCount + input] * inputs[input];
      }
      total += this.outputWeights[unit * this.outputCount + output] * value * opening(gate);
    }
    return total;
  }
}

import { Network, opening, type StoredNetwork, WEIGHT_STEP } from '../lib/models/blend/network';
import { Random } from '../lib/timeline/random';

const BATCH_SIZE = 128;
const WARM_UP_BATCHES = 50;
const MEAN_DECAY = 0.9;
const SQUARE_DECAY = 0.99;

/** Something to learn. `draw` fills in one example's inputs, and returns what gives the slopes of its loss. */
export interface Task {
  inputCount: number;
  outputCount: number;
  draw(random: Random, inputs: Float64Array): (outputs: Float64Array, slopes: Float64Array) => void;
}

export interface Recipe {
  /** Networks that are trained apart and then averaged. */
  members: number;
  unitsPerMember: number;
  examplesPerMember: number;
  learningRate: number;
  weightDecay: number;
}

export function layersOf({ valueWeights, gateWeights, outputWeights }: Network): Float64Array[] {
  return [valueWeights, gateWeights, outputWeights];
}

/** Back-propagates the `slopes` of a loss at the outputs of the network's last run, adding to `gradient`. */
export function addGradient(network: Network, inputs: Float64Array, slopes: Float64Array, gradient: Network): void {
  const { inputCount, outputCount, outputWeights } = network;
  const { valueWeights: byValue, gateWeights: byGate, outputWeights: byOutput } = gradient;
  for (let unit = 0; unit < network.unitCount; unit++) {
    const value = network.values[unit];
    const gate = network.gates[unit];
    const activity = value * opening(gate);
    let slope = 0;
    for (let output = 0, weight = unit * outputCount; output < outputCount; output++, weight++) {
      slope += outputWeights[weight] * slopes[output];
      byOutput[weight] += activity * slopes[output];
    }
    const valueSlope = slope * opening(gate);
    const gateSlope = (slope * value) / ((1 + Math.abs(gate)) * (1 + Math.abs(gate)));
    for (let input = 0, weight = unit * inputCount; input < inputCount; input++, weight++) {
      byValue[weight] += valueSlope * inputs[input];
      byGate[weight] += gateSlope * inputs[input];
    }
  }
}

/** Adam with decoupled weight decay (Loshchilov and Hutter 2019), at a rate that falls to 0. */
function trainMember(task: Task, recipe: Recipe, random: Random): Network {
  const blank = (): Network => new Network(task.inputCount, recipe.unitsPerMember, task.outputCount);
  const [network, gradient, means, squares] = [blank(), blank(), blank(), blank()];
  const spreads = [task.inputCount ** -0.5, task.inputCount ** -0.5, 0.02];
  layersOf(network).forEach((weights, layer) => weights.set(weights.map(() => random.normal(0, spreads[layer]))));
  const inputs = new Float64Array(task.inputCount);
  const slopes = new Float64Array(task.outputCount);
  const batches = Math.ceil(recipe.examplesPerMember / BATCH_SIZE);

  for (let batch = 1; batch <= batches; batch++) {
    for (let example = 0; example < BATCH_SIZE; example++) {
      const writeSlopes = task.draw(random, inputs);
      writeSlopes(network.run(inputs), slopes.fill(0));
      addGradient(network, inputs, slopes, gradient);
    }
    const rate = recipe.learningRate * Math.min(1, batch / WARM_UP_BATCHES) * (1 - batch / batches);
    const unbiasing = 1 / (1 - SQUARE_DECAY ** batch);
    layersOf(network).forEach((weights, layer) => {
      const [slope, mean, square] = [gradient, means, squares].map((sums) => layersOf(sums)[layer]);
      for (let at = 0; at < weights.length; at++) {
        mean[at] += (1 - MEAN_DECAY) * (slope[at] - mean[at]);
        square[at] += (1 - SQUARE_DECAY) * (slope[at] * slope[at] - square[at]);
        weights[at] -=
          rate * (mean[at] / (Math.sqrt(square[at] * unbiasing) + 1e-8) + recipe.weightDecay * weights[at]);
      }
      slope.fill(0);
    });
  }
  return network;
}

/** The members side by side in one network, whose outputs are the mean of theirs. */
export function trainNetwork(task: Task, recipe: Recipe, random: Random): StoredNetwork {
  const members = Array.from({ length: recipe.members }, () => trainMember(task, recipe, random));
  const rowsOf = (layer: number, width: number, share: number): number[][] =>
    members.flatMap((member) =>
      Array.from({ length: member.unitCount }, (_, unit) =>
        Array.from(layersOf(member)[layer].subarray(unit * width, (unit + 1) * width), (weight) =>
          Math.round((weight * share) / WEIGHT_STEP),
        ),
      ),
    );
  return {
    values: rowsOf(0, task.inputCount, 1),
    gates: rowsOf(1, task.inputCount, 1),
    outputs: rowsOf(2, task.outputCount, 1 / members.length),
  };
}

import { CholeskyDecomposition, Matrix } from 'ml-matrix';

export function dot(first: ArrayLike<number>, second: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < first.length; index++) total += first[index] * second[index];
  return total;
}

/** XᵀX and Xᵀy of a least-squares problem, summed row by row so that X is never held. */
export class NormalEquations {
  readonly moments: Float64Array;
  private readonly lowerTriangle: Float64Array[];

  constructor(size: number) {
    this.moments = new Float64Array(size);
    this.lowerTriangle = Array.from({ length: size }, (_, row) => new Float64Array(row + 1));
  }

  add(inputs: ArrayLike<number>, target: number, weight = 1): void {
    for (let row = 0; row < inputs.length; row++) {
      const weighted = weight * inputs[row];
      const sums = this.lowerTriangle[row];
      for (let column = 0; column <= row; column++) sums[column] += weighted * inputs[column];
      this.moments[row] += weighted * target;
    }
  }

  /** XᵀX, with `ridge` added to its diagonal. */
  gram(ridge = 0): number[][] {
    const sums = this.lowerTriangle;
    return sums.map((_, row) =>
      sums.map((_, column) => sums[Math.max(row, column)][Math.min(row, column)] + (row === column ? ridge : 0)),
    );
  }

  /** The coefficients with the least squared error plus `ridge` (above 0) times their own squares. */
  solve(ridge: number): number[] {
    const decomposition = new CholeskyDecomposition(this.gram(ridge));
    return decomposition.solve(Matrix.columnVector(this.moments)).to1DArray();
  }
}

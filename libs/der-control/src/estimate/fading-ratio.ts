/** The ratio of one series to another, fitted by least squares with a fading memory. */
export class FadingRatio {
  private product = 0;
  private square = 0;

  /** While the inputs are small beside `tellingInput`, the fit stays near `assumed`. */
  constructor(
    private readonly assumed: number,
    private readonly tellingInput: number,
    private readonly memoryCycles: number,
  ) {}

  get value(): number {
    const weight = this.tellingInput ** 2;
    return (this.product + weight * this.assumed) / (this.square + weight);
  }

  add(input: number, output: number): void {
    this.product += (input * output - this.product) / this.memoryCycles;
    this.square += (input * input - this.square) / this.memoryCycles;
  }
}

/** A source that has said that it supplies doses. */
export interface DoseSource {
  name: string;
  /** No dose up to this time is missing. Null while the source is out of touch. */
  syncedAt: number | null;
}

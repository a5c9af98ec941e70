/** What results of one kind remember. It is in no field of theirs, so it is never printed, cloned or compared. */
export class Memory<Remembered> extends WeakMap<object, Remembered> {
  /** For a result that is known to be of this kind. */
  of(result: object): Remembered {
    return this.get(result) as Remembered;
  }
}

/** State for each name, made on demand. Past `most` names, the one used longest ago is forgotten. */
export class Recent<State> {
  private readonly states = new Map<string, State>();

  constructor(
    private readonly most: number,
    private readonly create: () => State,
  ) {}

  get(name: string): State {
    const { states } = this;
    const state = states.get(name) ?? this.create();
    // A map keeps its names in the order in which they were added.
    states.delete(name);
    states.set(name, state);
    if (states.size > this.most) states.delete(states.keys().next().value as string);
    return state;
  }
}

// Adds `retry` and `retryState` to axios's config. TypeScript lets a field be declared with only one
// type, so both entries share this declaration, and each adds its own types to `Entries`.

/** What an entry takes as `retry`, and what it gives as `retryState`. */
export interface Entry<Policy, State> {
  policy: Policy;
  state: State;
}

/** The entries that the program imports, as `main` and `lite`. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- filled by augmentation
export interface Entries {}

type Widest<All> = All extends { main: infer Main } ? Main : All[keyof All];

declare module 'axios' {
  interface AxiosRequestConfig {
    /** Overrides the installed policy: some options, a count, `false` for none, `true` to undo that. */
    retry?: Widest<Entries>['policy'] | number | boolean;
    /** Where the call stands. Set by axios-retry-policy, which ignores a value passed in. */
    retryState?: Widest<Entries>['state'];
  }
}
